#pragma once

#include "pipeline/live/outlook.hpp"

namespace nadir::host {

/// The estimate as an autopilot wants it: the airframe's axes are forward, right and down, and the local
/// frame has z down. What is not known is NaN.
struct AirframeState {
  Time stamp{};
  Status status = Status::kInitializing;
  Vector3 position;  ///< of the IMU, m
  Quaternion local_from_airframe;
  Vector3 velocity;  ///< of the IMU, in the airframe's axes, m/s
  Vector3 velocity_sigma;
  Vector3 rate;                   ///< rad/s
  double tilt_sigma = kUnknown;   ///< rad
  Vector3 camera;                 ///< the lever arm, m
  double range = kUnknown;        ///< from the camera along the down axis to the plane, m
  double range_sigma = kUnknown;  ///< m
  int resets = 0;
  /// The camera's velocity over the range as the images show it, whatever the status; 1/s.
  Vector3 unscaled_velocity = Vector3::Constant(kUnknown);
  bool is_coasting = false;
  double doubt = kUnknown;           ///< see flight_doubt
  double position_sigma = kUnknown;  ///< m
  double heading_sigma = kUnknown;   ///< rad

  static AirframeState of(const pipeline::Present& present, const Quaternion& airframe_from_imu);

  /// Whether it is known to a quarter.
  [[nodiscard]] bool has_range() const { return range_sigma < 0.25 * range; }
  [[nodiscard]] bool is_fit_to_fly() const { return is_usable(status) && doubt <= 1; }
  /// Of a state that is fit to fly: 50 down to 35 as the doubt grows, and 50 more when tracking.
  [[nodiscard]] int quality() const;
};

}  // namespace nadir::host
