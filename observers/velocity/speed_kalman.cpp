#include "observers/velocity/speed_kalman.hpp"

#include <utility>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

constexpr double kLeastNoise = 1e-3;  // m/s; keeps the measurement's covariance invertible

}  // namespace

SpeedKalman::SpeedKalman(KalmanTuning tuning, const Vector3& start, double sigma)
    : tuning_(tuning),
      state_(start.x(), start.y(), start.z(), start.norm()),
      covariance_(square(sigma) * Matrix<4>::Identity()) {}

void SpeedKalman::propagate(const InertialStep& step) {
  const Quaternion half_turn = step.half_turn();
  const Vector3 direction = half_turn * direction_.value_or(state_.head<3>().normalized());
  state_ << step.carry(state_.head<3>()), state_[3] + direction.dot(step.acceleration) * step.seconds;
  if (direction_) direction_ = half_turn * direction;
  acceleration_.add(step);

  Matrix<4> transition = Matrix<4>::Identity();
  transition.topLeftCorner<3, 3>() = (half_turn * half_turn).toRotationMatrix();
  Matrix<4, 3> d_acceleration;
  d_acceleration << Matrix3::Identity(), direction.transpose();
  const double variance = square(tuning_.acceleration_noise) * step.seconds;
  covariance_ = propagated(transition, covariance_) + variance * outer(d_acceleration);
  // The direction is held between frames, so the speed also has an error of its own.
  covariance_(3, 3) += variance;
}

void SpeedKalman::correct(const SeenMotion& seen) {
  const Vector3 gained = acceleration_.value() * acceleration_.seconds();
  acceleration_ = {};
  const std::optional<Vector3> held = std::exchange(direction_, std::nullopt);
  if (!seen.has_direction()) return;
  // The speed was integrated with the old direction; the mean of the old and the new is right to second
  // order.
  if (held) state_[3] += (seen.direction() - *held).dot(gained) / 2;
  direction_ = seen.direction();
  Matrix<3, 4> d_state;
  d_state << Matrix3::Identity(), -seen.direction();
  const double variance =
      tuning_.direction_inflation * seen.direction_variance() * state_.head<3>().squaredNorm() +
      square(kLeastNoise);
  const Matrix<4, 3> cross = times_transposed(covariance_, d_state);
  const Matrix<4, 3> gain =
      Cholesky<3>(times(d_state, cross) + variance * Matrix3::Identity()).solve_rows(cross);
  state_ -= times(gain, times(d_state, state_));
  const Matrix<4> reduced = covariance_ - times_transposed(gain, cross);
  covariance_ = (reduced + transposed(reduced)) / 2;
}

Opinion SpeedKalman::opinion() const {
  return {.velocity = state_.head<3>(), .velocity_covariance = covariance_.topLeftCorner<3, 3>()};
}

void ExogenousKalman::propagate(const InertialStep& step) {
  smoother_.propagate(step);
  filter_.propagate(step);
}

void ExogenousKalman::correct(const SeenMotion& seen) {
  smoother_.correct(seen);
  SeenMotion smooth = seen;
  smooth.divergence = smoother_.direction() * seen.divergence.norm();
  filter_.correct(smooth);
}

}  // namespace nadir::observers
