#pragma once

// How far a calibration may be off before that is called a fault.

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "observers/geometry.hpp"

namespace nadir::pipeline {

/// A fault is beyond both its tolerance and this many sigmas.
inline constexpr double kFaultSigmas = 4;
inline constexpr double kRotationTolerance = 3 * kDegree;
inline constexpr double kOffsetTolerance = 0.015;  ///< s
inline constexpr double kLensTolerance = 0.03;     ///< relative
inline constexpr double kRangeTolerance = 0.1;     ///< relative
inline constexpr double kArmTolerance = 0.15;      ///< m
/// s. The estimator finds an offset of up to this by itself; a larger one is a foreign clock.
inline constexpr double kLargestFollowedOffset = 0.15;
/// Between the accelerations in the images and the accelerometer's. Below it, the images are mirrored.
inline constexpr double kMirroredCorrelation = -0.3;

/// For a camera's clock that gains that share on the IMU's.
inline std::string drift_in_words(double share) {
  return fmt::format(
      "the offset grows by {:.1f} ms a second: the camera's clock runs {:.2f} % {}, or a video "
      "states a wrong rate. Stamp both sensors on one clock, or give the true rate to --fps",
      1e3 * std::abs(share), 100 * std::abs(share), share > 0 ? "fast" : "slow");
}

}  // namespace nadir::pipeline
