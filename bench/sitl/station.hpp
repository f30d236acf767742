#pragma once

#include <string>
#include <utility>

#include "bench/sitl/autopilot.hpp"

namespace nadir::bench {

/// A ground station with a pair of sticks.
class Station {
 public:
  /// `on_text` gets what a pilot would be told.
  Station(const Autopilot::Manners& manners, std::function<void(const std::string&)> on_text);

  /// For each step of the physics; `time` is in seconds.
  void step(double time);

  /// Forward, right and up, from -1 to 1.
  void hold_sticks(const Vector3& sticks) { sticks_ = sticks; }
  // Each of these may get lost or refused.
  void ask_for_mode(unsigned mode);
  void ask_to_arm();
  void set_origin();
  void set_parameter(std::string_view name, float value);

  /// The autopilot's own positions, since the last call.
  std::vector<mavlink_local_position_ned_t> take_positions() { return std::exchange(positions_, {}); }

  [[nodiscard]] bool hears_autopilot() const { return heartbeat_.autopilot != MAV_AUTOPILOT_GENERIC; }
  [[nodiscard]] bool is_armed() const { return (heartbeat_.base_mode & MAV_MODE_FLAG_SAFETY_ARMED) != 0; }
  [[nodiscard]] bool is_in_mode() const { return (heartbeat_.custom_mode >> mode_shift_ & 0xFFFFU) == mode_; }
  /// How often an armed autopilot has reported a failsafe, or a mode other than the one asked for.
  [[nodiscard]] int failsafes() const { return failsafes_; }

 private:
  void receive(const mavlink_message_t& message);
  void command(std::uint16_t number, float first, float second = 0, float third = 0);

  Channel channel_{Socket::udp(kStationPort), 255, MAV_COMP_ID_MISSIONPLANNER};
  std::function<void(const std::string&)> on_text_;
  unsigned mode_shift_;
  unsigned mode_ = 0;
  bool has_taken_mode_ = false;
  mavlink_heartbeat_t heartbeat_{};
  Vector3 sticks_ = -Vector3::UnitZ();
  std::vector<mavlink_local_position_ned_t> positions_;
  int ticks_ = 0;
  int failsafes_ = 0;
};

}  // namespace nadir::bench
