#pragma once

#include "observers/sensors.hpp"

namespace nadir::pipeline {

/// Takes an IMU's calibrated gains and axes out of its samples.
struct ImuCorrection {
  static constexpr double kLargest = 0.5;  ///< from the identity; more is a mistake

  Matrix3 rate_from_read = Matrix3::Identity();
  Matrix3 force_from_read = Matrix3::Identity();
  Matrix3 rate_per_force = Matrix3::Zero();  ///< what the gyroscope reads of the true force

  [[nodiscard]] ImuSample of(const ImuSample& read) const {
    const Vector3 force = force_from_read * read.specific_force;
    return {read.stamp, rate_from_read * (read.rate - rate_per_force * force), force};
  }
  [[nodiscard]] bool is_within(double tolerance) const {
    return rate_from_read.isIdentity(tolerance) && force_from_read.isIdentity(tolerance) &&
           rate_per_force.isZero(tolerance);
  }
};

}  // namespace nadir::pipeline
