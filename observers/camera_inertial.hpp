#pragma once

#include "observers/filter.hpp"

namespace nadir::observers {

/// One IMU interval as the papers' observers want it: in the camera's axes, free of gravity and biases.
struct InertialStep {
  double seconds = 0;
  Vector3 rate = Vector3::Zero();          ///< omega, rad/s
  Vector3 acceleration = Vector3::Zero();  ///< a, m/s^2, in the axes at the middle of the step
};

/// Takes the place of the AHRS that the papers assume. It starts from a filter's gravity and biases at one
/// exposure, and carries gravity on with the gyroscope.
class CameraInertial {
 public:
  explicit CameraInertial(const Filter& filter);

  /// The exposure, on the IMU's clock.
  [[nodiscard]] Time time() const { return time_; }
  /// For consecutive samples, from time() on.
  InertialStep step(const ImuSample& first, const ImuSample& second);

 private:
  Mount mount_;
  Time time_;
  Vector3 gyroscope_bias_;
  Vector3 accelerometer_bias_;
  Vector3 gravity_;  // body axes
};

}  // namespace nadir::observers
