#pragma once

// What is sent, from a state that is fit to fly.

#include <optional>
#include <string_view>

#include "host/mavlink/codec.hpp"
#include "host/output/airframe.hpp"

namespace nadir::host::mavlink {

mavlink_heartbeat_t heartbeat(Status status);
mavlink_statustext_t status_text(MAV_SEVERITY severity, std::string_view text);
/// PX4 turns a position of any heading about its origin, by our attitude's difference from its own.
enum class PositionForm : std::uint8_t { kAnyHeading, kNorthEastDown, kLeftOut };

mavlink_odometry_t odometry(const AirframeState& state, PositionForm form = PositionForm::kAnyHeading);
/// Nothing without a range that is known well and was seen just now, since PX4 ignores the variance.
std::optional<mavlink_distance_sensor_t> distance_sensor(const AirframeState& state);

/// What a downward flow sensor at the camera would have seen over the last `span`.
struct Flow {
  Time stamp{};
  Time span{};
  Vector2 flow_rate;  ///< about x and y, rotation included, rad/s
  Vector3 rate;       ///< rad/s
  Vector3 velocity;   ///< m/s; zero if it is not known
  std::uint8_t quality = 0;

  /// `rate` is the mean over the span. It needs no scale: any state will do whose images are followed.
  static std::optional<Flow> of(const AirframeState& state, const Vector3& rate, Time span);

  [[nodiscard]] mavlink_optical_flow_rad_t for_px4() const;
  [[nodiscard]] mavlink_optical_flow_t for_ardupilot() const;
};

}  // namespace nadir::host::mavlink
