#pragma once

#include <map>
#include <string>

#include "host/mavlink/gps_watch.hpp"
#include "host/mavlink/messages.hpp"

namespace nadir::host::mavlink {

/// Takes over from GPS when that is lost in flight, and hands back. ArduPilot is switched between its sets of
/// sources, and PX4 is given our position only meanwhile. Both would jump to the returning fix, so they are
/// first eased over to it.
class GpsHandover {
 public:
  /// It leaves ArduPilot alone unless it `may_switch`. It `replaces_gps` if an earlier process has switched.
  GpsHandover(const Vehicle& vehicle, pipeline::Telemetry& telemetry, bool may_switch, bool replaces_gps);

  /// For each of the autopilot's messages.
  void receive(const mavlink_message_t& message, Time arrival);
  /// Once a second.
  void ask(Link& link, Time now);
  /// At the output's rate. Returns what the pilot should be told, or nothing.
  std::string_view step(Link& link, bool is_sending, Time now);

  /// Whether the autopilot is flying on a good GPS fix.
  [[nodiscard]] bool is_on_gps(Time now) const;
  [[nodiscard]] bool replaces_gps() const { return phase_ != Phase::kOnGps; }
  /// From ArduPilot's position to what ours is to follow, north and east; m. A pilot may have switched it to
  /// Nadir unseen, and it would run away on an echo of its own position.
  [[nodiscard]] Vector2 way_to_fix(Time now) const;
  /// How our position goes out, to an autopilot that `has_place` or has none.
  [[nodiscard]] PositionForm position_form(bool has_place) const;
  /// How fast our position is to slide towards the fix, north and east; m/s.
  [[nodiscard]] const Vector2& slide() const { return slide_; }

 private:
  enum class Phase : std::uint8_t { kOnGps, kOnNadir, kEasing };

  [[nodiscard]] std::span<const std::string_view> parameter_names() const;
  [[nodiscard]] double parameter(std::string_view name) const;
  /// By its parameters.
  [[nodiscard]] bool uses_gps() const;
  [[nodiscard]] bool is_px4_with_position() const;
  [[nodiscard]] bool can_take_over() const;
  [[nodiscard]] Phase next_phase(bool is_sending, Time now) const;
  void ease(double seconds);

  const Vehicle* vehicle_;
  pipeline::Telemetry* telemetry_;
  bool may_switch_;
  GpsWatch gps_;
  std::map<std::string, double, std::less<>> parameters_;
  int askings_ = 0;
  Phase phase_;
  Time entered_{};  // that phase
  Time stepped_{};
  Time commanded_{};
  Time sent_{};                   // our estimate
  bool knows_set_ = false;        // that the autopilot should be on
  bool is_unconfirmed_ = true;    // the autopilot has not yet taken the phase's set of sources
  std::uint32_t since_boot_ = 0;  // ms
  Vector2 slide_ = Vector2::Zero();
};

}  // namespace nadir::host::mavlink
