#pragma once

#include <optional>

#include "host/mavlink/link.hpp"
#include "nadir/estimate.hpp"

namespace nadir::host::mavlink {

/// Whether the autopilot has a good GPS fix, and how far that lies from its own position.
class GpsWatch {
 public:
  /// For each of the autopilot's messages. The receiver's delay is learned while the autopilot `is_on_gps`.
  void receive(const mavlink_message_t& message, Time arrival, bool is_on_gps);
  /// Once a second.
  void ask(Link& link, Time now);

  [[nodiscard]] bool is_good(Time now) const;
  /// From the autopilot's position to the fix, north and east, smoothed; m. Nothing until both are known.
  [[nodiscard]] const std::optional<Vector2>& offset() const { return offset_; }

 private:
  struct Position {
    Time since_boot{};
    Time arrival{};
    Eigen::Vector2d degrees;  // of latitude and longitude
    Vector2 velocity;         // m/s
  };

  template <typename Fix>
  void take_fix(const Fix& fix, Time arrival, bool is_on_gps);

  Subscription first_{MAVLINK_MSG_ID_GPS_RAW_INT, 5};
  Subscription second_{MAVLINK_MSG_ID_GPS2_RAW, 5};
  Subscription positions_{MAVLINK_MSG_ID_GLOBAL_POSITION_INT, 10};
  std::optional<Position> position_;
  std::optional<Time> fixed_;        // the arrival of the last good fix
  std::optional<Time> first_fixed_;  // the same, of the first receiver
  std::uint64_t fix_stamp_ = 0;
  std::optional<Vector2> offset_;
  // The delay is the ratio of these sums, which begin with a usual receiver's.
  double delay_products_ = 0.15 * 20;
  double squared_speeds_ = 20;
};

}  // namespace nadir::host::mavlink
