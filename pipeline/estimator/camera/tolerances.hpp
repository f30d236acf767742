#pragma once

// How far a calibration may be off before that is called a fault.

#include "observers/geometry.hpp"

namespace nadir::pipeline {

/// A fault is beyond both its tolerance and this many sigmas.
inline constexpr double kFaultSigmas = 4;
inline constexpr double kRotationTolerance = 3 * kDegree;
inline constexpr double kOffsetTolerance = 0.015;  ///< s
inline constexpr double kLensTolerance = 0.03;     ///< relative
/// s. The estimator finds an offset of up to this by itself; a larger one is a foreign clock.
inline constexpr double kLargestFollowedOffset = 0.15;
/// Between the accelerations in the images and the accelerometer's. Below it, the images are mirrored.
inline constexpr double kMirroredCorrelation = -0.3;

}  // namespace nadir::pipeline
