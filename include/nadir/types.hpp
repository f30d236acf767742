#pragma once

// The types that all of Nadir's interface is written in.

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <chrono>
#include <stdexcept>

/// Marks what the shared library exports.
#define NADIR_API [[gnu::visibility("default")]]

namespace nadir {

/// A stamp on a sensor's clock, or the span between two.
using Time = std::chrono::nanoseconds;

using Vector2 = Eigen::Vector2d;
using Vector3 = Eigen::Vector3d;
/// Hamilton. Eigen aligns it to 32 bytes under AVX and else to 16, so Nadir's structs always ask for 32, and
/// have one layout whatever a program is compiled for.
using Matrix3 = Eigen::Matrix3d;
using Quaternion = Eigen::Quaterniond;

/// Something that the user gave is missing or wrong. The message names it and says what was expected.
class NADIR_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace nadir
