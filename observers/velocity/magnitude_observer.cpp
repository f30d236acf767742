#include "observers/velocity/magnitude_observer.hpp"

#include "observers/motion_observer.hpp"

namespace nadir::observers {
namespace {

constexpr double kLeastRegressor = 0.1;  // the floor of |B_u|

}  // namespace

MagnitudeObserver::MagnitudeObserver(Gains gains, const Vector3& start)
    : gains_(gains), direction_(start.isZero() ? Vector3::UnitX() : start.normalized()) {
  set_inverse_length(1 / start.norm());
}

void MagnitudeObserver::set_inverse_length(double value) {
  inverse_length_ = std::clamp(value, 1 / kMostLength, 1 / kLeastLength);
}

void MagnitudeObserver::propagate(const InertialStep& step) {
  // The model runs on the measured direction. Stepping the vector itself stays finite where it reverses.
  const Quaternion half_turn = step.half_turn();
  const Vector3 measured = half_turn * measured_.value_or(direction_);
  const Vector3 moved = measured + inverse_length_ * step.seconds * step.acceleration;
  const Quaternion turn = half_turn * rotation_between(measured, moved) * half_turn;
  direction_ = (turn * direction_).normalized();
  if (measured_) measured_ = turn * *measured_;
  set_inverse_length(inverse_length_ / moved.norm());
  derivative_.add(step);
}

void MagnitudeObserver::correct(const SeenMotion& seen) {
  const Vector3 derivative = derivative_.value();
  derivative_ = {};
  measured_.reset();
  if (!seen.has_direction()) return;
  const Vector3 measured = seen.direction();
  measured_ = measured;

  const Vector3 error = measured.cross(direction_);                                        // sigma
  const Vector3 regressor = direction_.cross(measured.cross(measured.cross(derivative)));  // B_u
  const double gain =
      gains_.magnitude / (gains_.normalised ? std::max(regressor.norm(), kLeastRegressor) : 1);
  // Near zero speed one step could otherwise ask for a negative length.
  const double change = gain * seen.seconds * regressor.dot(error);
  set_inverse_length(inverse_length_ + std::max(change, -inverse_length_ / 2));
  direction_ = rotation_from_vector(-decay_share(gains_.direction, seen.seconds) * error) * direction_;
}

}  // namespace nadir::observers
