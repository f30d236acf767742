#include "nadir/calibration.hpp"

namespace nadir {

ImuSample ImuCorrection::of(const ImuSample& read) const {
  const Vector3 force = force_from_read * read.specific_force;
  return {read.stamp, rate_from_read * (read.rate - rate_per_force * force), force};
}

bool ImuCorrection::is_within(double tolerance) const {
  const auto is_small = [=](const Matrix3& error) { return (error.array().abs() <= tolerance).all(); };
  return is_small(rate_from_read - Matrix3::Identity()) && is_small(force_from_read - Matrix3::Identity()) &&
         is_small(rate_per_force);
}

}  // namespace nadir
