#include "host/mavlink/messages.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::host::mavlink {
namespace {

using namespace std::chrono_literals;

/// s. Even where it has just been tied, the position is as unsure as the travel in this time.
constexpr double kPositionSeconds = 1;
constexpr double kRateSigma = 0.02;  // rad/s; vibration
constexpr std::array kDiagonal{0, 6, 11, 15, 18, 20};

float single(double value) { return static_cast<float>(value); }

}  // namespace

mavlink_heartbeat_t heartbeat(Status status) {
  MAV_STATE state = is_usable(status) ? MAV_STATE_ACTIVE : MAV_STATE_CALIBRATING;
  if (status == Status::kLost) state = MAV_STATE_CRITICAL;
  return {.type = MAV_TYPE_ONBOARD_CONTROLLER,
          .autopilot = MAV_AUTOPILOT_INVALID,
          .system_status = static_cast<std::uint8_t>(state)};
}

mavlink_statustext_t status_text(MAV_SEVERITY severity, std::string_view text) {
  mavlink_statustext_t message{static_cast<std::uint8_t>(severity)};
  ("Nadir: " + std::string(text)).copy(std::begin(message.text), sizeof(message.text));
  return message;
}

mavlink_odometry_t odometry(const AirframeState& state, PositionForm form) {
  const Eigen::Vector3f p =
      (form == PositionForm::kLeftOut ? Vector3::Constant(kUnknown) : state.position).cast<float>();
  const Eigen::Quaternionf q = state.local_from_airframe.normalized().cast<float>();  // PX4 allows 1e-5
  const Eigen::Vector3f v = state.velocity.cast<float>();
  const Eigen::Vector3f w = state.rate.cast<float>();
  mavlink_odometry_t message{static_cast<std::uint64_t>(state.stamp / 1us),
                             p.x(),
                             p.y(),
                             p.z(),
                             {q.w(), q.x(), q.y(), q.z()},
                             v.x(),
                             v.y(),
                             v.z(),
                             w.x(),
                             w.y(),
                             w.z()};
  for (int axis = 0; axis < 3; ++axis) {
    message.pose_covariance[kDiagonal[axis]] =
        single(square(state.position_sigma) + square(kPositionSeconds * state.velocity_sigma.maxCoeff()));
    message.pose_covariance[kDiagonal[axis + 3]] =
        single(square(state.tilt_sigma) + (axis == 2 ? square(state.heading_sigma) : 0));
    message.velocity_covariance[kDiagonal[axis]] = single(square(state.velocity_sigma[axis]));
    message.velocity_covariance[kDiagonal[axis + 3]] = single(square(kRateSigma));
  }
  // ArduPilot drops any other pair of frames without a word.
  message.frame_id = form == PositionForm::kAnyHeading ? MAV_FRAME_LOCAL_FRD : MAV_FRAME_LOCAL_NED;
  message.child_frame_id = MAV_FRAME_BODY_FRD;
  message.reset_counter = static_cast<std::uint8_t>(state.resets);
  message.estimator_type = MAV_ESTIMATOR_TYPE_VIO;
  message.quality = static_cast<std::int8_t>(state.quality());
  return message;
}

std::optional<mavlink_distance_sensor_t> distance_sensor(const AirframeState& state) {
  constexpr std::uint16_t kNearest = 2;  // cm
  constexpr std::uint16_t kFarthest = 60'000;
  constexpr double kUnknownVariance = 255;  // cm^2
  const double centimetres = std::round(100 * state.range);
  if (!state.has_range() || state.is_coasting || centimetres < kNearest || centimetres > kFarthest)
    return std::nullopt;
  return mavlink_distance_sensor_t{
      .time_boot_ms = static_cast<std::uint32_t>(state.stamp / 1ms),
      .min_distance = kNearest,
      .max_distance = kFarthest,
      .current_distance = static_cast<std::uint16_t>(centimetres),
      .type = MAV_DISTANCE_SENSOR_UNKNOWN,
      .orientation = MAV_SENSOR_ROTATION_PITCH_270,
      .covariance =
          static_cast<std::uint8_t>(std::min(std::ceil(square(100 * state.range_sigma)), kUnknownVariance)),
      .signal_quality = static_cast<std::uint8_t>(std::max(state.quality(), 2))};  // 1 means invalid
}

std::optional<Flow> Flow::of(const AirframeState& state, const Vector3& rate, Time span) {
  constexpr int kUnscaledQuality = 40;  // as for a sigma of 0.2 m/s
  const bool is_known = state.is_fit_to_fly();
  const Vector3 velocity = is_known ? Vector3(state.velocity + rate.cross(state.camera)) : Vector3::Zero();
  Vector3 unscaled = state.unscaled_velocity;
  if (is_known && state.velocity.isZero()) unscaled.setZero();
  // The estimate's is better than the images' alone, as the IMU has carried it to the present.
  if (is_known && state.has_range()) unscaled = velocity / state.range;
  if (!unscaled.allFinite()) return std::nullopt;
  const int quality = is_known ? state.quality() : kUnscaledQuality;
  return Flow{state.stamp, span,     rate.head<2>() + Vector2(-unscaled.y(), unscaled.x()),
              rate,        velocity, static_cast<std::uint8_t>(quality * 255 / 100)};
}

mavlink_optical_flow_rad_t Flow::for_px4() const {
  const double seconds = to_seconds(span);
  return {.time_usec = static_cast<std::uint64_t>(stamp / 1us),
          .integration_time_us = static_cast<std::uint32_t>(span / 1us),
          .integrated_x = single(flow_rate.x() * seconds),
          .integrated_y = single(flow_rate.y() * seconds),
          .integrated_xgyro = single(rate.x() * seconds),
          .integrated_ygyro = single(rate.y() * seconds),
          .integrated_zgyro = single(rate.z() * seconds),
          .distance = -1,  // any other would stand in for a rangefinder unasked
          .quality = quality};
}

mavlink_optical_flow_t Flow::for_ardupilot() const {
  return {.time_usec = static_cast<std::uint64_t>(stamp / 1us),
          .flow_comp_m_x = single(velocity.x()),
          .flow_comp_m_y = single(velocity.y()),
          .ground_distance = -1,
          .quality = quality,
          .flow_rate_x = single(flow_rate.x()),
          .flow_rate_y = single(flow_rate.y())};
}

}  // namespace nadir::host::mavlink
