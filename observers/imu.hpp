#pragma once

#include <optional>

#include "observers/geometry.hpp"
#include "observers/time.hpp"

namespace nadir {

inline constexpr double kGravity = 9.81;  // m/s^2; the accelerometer's bias absorbs the local difference

/// In the IMU's axes, which are the body's.
struct ImuSample {
  Time stamp{};
  Vector3 rate = Vector3::Zero();            ///< rad/s
  Vector3 specific_force = Vector3::Zero();  ///< m/s^2; points up at rest
};

/// Continuous-time densities, as Kalibr and EuRoC give them. The defaults suit a hobby-grade part.
struct ImuNoise {
  double gyroscope = 2.5e-4;         ///< rad/s/sqrt(Hz)
  double gyroscope_walk = 2e-5;      ///< rad/s^2/sqrt(Hz)
  double accelerometer = 4e-3;       ///< m/s^2/sqrt(Hz)
  double accelerometer_walk = 1e-3;  ///< m/s^3/sqrt(Hz)
};

/// When the camera exposes. What is not given is estimated.
struct Timing {
  std::optional<double> offset;   ///< s to add to a frame's stamp to get the IMU's time; only a first guess
  std::optional<double> readout;  ///< s from the first row to the last; 0 for a global shutter
};

/// Where the camera sits on the body.
struct Mount {
  Quaternion body_from_camera = Quaternion::Identity();
  Vector3 camera_in_body = Vector3::Zero();  ///< the lever arm, m
};

}  // namespace nadir
