#pragma once

#include "observers/filter/filter.hpp"
#include "observers/motion_observer.hpp"

namespace nadir::observers {

/// What must be taken off the IMU's samples, in the body's axes.
struct InertialOffsets {
  Vector3 gravity = Vector3::Zero();  ///< m/s^2
  Vector3 accelerometer_bias = Vector3::Zero();
  Vector3 gyroscope_bias = Vector3::Zero();
  Matrix3 accelerometer_gain =
      Matrix3::Zero();  ///< the share of a reading's departure from `usual_force` that is wrong
  Vector3 usual_force = Vector3::Zero();

  /// At a metric filter's last exposure.
  static InertialOffsets of(const Filter& filter);
  /// Minus what the accelerometer would read without acceleration. Only this sum is easy to observe.
  [[nodiscard]] Vector3 apparent_gravity() const { return gravity - accelerometer_bias; }
};

/// Takes the place of the AHRS that the papers assume: it carries gravity along with the gyroscope, and
/// turns samples into the camera's own rate and acceleration.
class CameraInertial {
 public:
  CameraInertial(Mount mount, InertialOffsets offsets);

  /// For consecutive samples.
  InertialStep step(const ImuSample& first, const ImuSample& second);
  /// Moves the offsets by `share` of the way. A small share keeps a sudden fault of the source out.
  void follow(const InertialOffsets& source, double share);

  [[nodiscard]] const InertialOffsets& offsets() const { return offsets_; }

 private:
  Mount mount_;
  InertialOffsets offsets_;
};

}  // namespace nadir::observers
