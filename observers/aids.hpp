#pragma once

// The optional sensors that hold the scale where there is no acceleration. Stamps are on the IMU's clock.

#include "observers/geometry.hpp"
#include "observers/time.hpp"

namespace nadir {

/// Of a rangefinder that sits within a few centimetres of the camera.
struct RangeSample {
  Time stamp{};
  double range = 0;                     ///< m
  Vector3 direction = Vector3::Zero();  ///< of its beam in the IMU's axes; zero for the camera's axis
};

inline constexpr double kLowestPressure = 20'000;  // Pa
inline constexpr double kHighestPressure = 120'000;

struct PressureSample {
  Time stamp{};
  double pressure = 0;  ///< static, Pa
};

}  // namespace nadir
