#include "observers/range/bearing_slam.hpp"

#include <stdexcept>

namespace nadir::observers {

BearingSlam::BearingSlam(const Gains& gains, const Vector3& velocity, std::span<const Vector3> landmarks)
    : speed_(gains.speed, velocity) {
  for (const Vector3& landmark : landmarks) ranges_.emplace_back(gains.range, landmark);
}

void BearingSlam::propagate(const InertialStep& step) {
  const Vector3 before = velocity();
  speed_.propagate(step);
  const InertialStep relative{step.seconds, step.rate, -(before + velocity()) / 2};
  for (MagnitudeObserver& range : ranges_) range.propagate(relative);
}

void BearingSlam::correct(const SeenMotion& seen, std::span<const Vector3> bearings) {
  if (bearings.size() != ranges_.size())
    throw std::invalid_argument("expected one bearing for each landmark");
  speed_.correct(seen);
  for (std::size_t i = 0; i < ranges_.size(); ++i)
    ranges_[i].correct({.divergence = bearings[i], .seconds = seen.seconds});
}

Vector3 BearingSlam::position(const Quaternion& world_from_camera) const {
  Vector3 sum = Vector3::Zero();
  for (const MagnitudeObserver& range : ranges_) sum += range.vector();
  return world_from_camera * sum / -static_cast<double>(ranges_.size());
}

}  // namespace nadir::observers
