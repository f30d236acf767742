#pragma once

#include "nadir/estimate.hpp"

namespace nadir {

/// What an Estimator has learned, for one that takes its place on the same rig and the same clock.
struct Checkpoint {
  Time stamp{};                                  ///< of the frame
  double distance = 0;                           ///< from the camera to the plane, m
  double distance_sigma = 0;                     ///< m
  double speed = 0;                              ///< m/s
  double pressure = kUnknown;                    ///< Pa, if there is a barometer and the plane lies below
  Vector3 gyroscope_bias = Vector3::Zero();      ///< rad/s
  Vector3 accelerometer_bias = Vector3::Zero();  ///< m/s^2
  double time_offset = 0;                        ///< s
  alignas(32) Quaternion body_from_camera = Quaternion::Identity();
  Vector3 optics =
      Vector3::Zero();  ///< the readout time, and the errors of the focal length and the distortion
};

}  // namespace nadir
