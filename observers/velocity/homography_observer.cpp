#include "observers/velocity/homography_observer.hpp"

namespace nadir::observers {
namespace {

double bounded_inverse_distance(double inverse_distance) {
  return std::clamp(inverse_distance, 1 / kMostLength, 1 / kLeastLength);
}

}  // namespace

void HomographyObserver::propagate(const InertialStep& step) {
  const Quaternion turn = step.half_turn() * step.half_turn();
  const double growth = std::exp(std::clamp(state_.normal.dot(measured_) * step.seconds, -0.1, 0.1));
  const Vector3 change =
      growth * state_.inverse_distance * step.carry(measured_ / state_.inverse_distance) - measured_;
  measured_ += change;
  state_ = {bounded_inverse_distance(state_.inverse_distance * growth), state_.divergence + change,
            turn * state_.normal};
  acceleration_.add(step);
}

void HomographyObserver::correct(const SeenMotion& seen) {
  const Vector3 acceleration = acceleration_.value();
  acceleration_ = {};
  measured_ = seen.divergence;
  const Vector3 error = measured_ - state_.divergence;  // xi
  const double gain = square(bandwidth_) / (acceleration.squaredNorm() + kExcitationFloor);
  state_ = {bounded_inverse_distance(state_.inverse_distance + gain * seen.seconds * acceleration.dot(error)),
            state_.divergence + decay_share(2 * bandwidth_, seen.seconds) * error, seen.normal};
}

void HomographyObserver::change_plane(const Vector3& step) {
  measured_ *= (state_.normal + step).norm();
  state_ = state_.over(step);
}

}  // namespace nadir::observers
