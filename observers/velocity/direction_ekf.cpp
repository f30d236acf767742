#include "observers/velocity/direction_ekf.hpp"

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

constexpr double kLeastVariance = 1e-6;  // rad^2

double bounded(double inverse_speed) { return std::clamp(inverse_speed, 1 / kMostLength, 1 / kLeastLength); }

}  // namespace

DirectionEkf::Moved DirectionEkf::move(const State& state, const Vector3& gained) {
  const Vector3 moved = state.direction.vector() + state.inverse_speed * gained;
  const double length = std::max(moved.norm(), 1e-3);
  const State next{state.direction.turned_to(moved), state.inverse_speed / length};

  Matrix3 d_moved;
  d_moved << next.direction.tangent().transpose(), -next.inverse_speed * next.direction.vector().transpose();
  d_moved /= length;
  Matrix3 d_moved_d_state;
  d_moved_d_state << state.direction.tangent(), gained;
  Matrix3 d_state = times(d_moved, d_moved_d_state);
  d_state(2, 2) += 1 / length;
  return {next, d_state, d_moved * state.inverse_speed};
}

DirectionEkf::DirectionEkf(KalmanTuning tuning, const Vector3& start, double sigma)
    : tuning_(tuning),
      state_{Direction(start.isZero() ? Vector3::UnitX() : start), bounded(1 / start.norm())} {
  const double relative = std::min(sigma * state_.inverse_speed, 1.0);
  covariance_ = (relative * Vector3(1, 1, state_.inverse_speed)).cwiseAbs2().asDiagonal();
}

void DirectionEkf::propagate(const InertialStep& step) {
  const Quaternion half_turn = step.half_turn();
  const Moved moved =
      move({state_.direction.rotated(half_turn), state_.inverse_speed}, step.acceleration * step.seconds);
  state_ = {moved.state.direction.rotated(half_turn), bounded(moved.state.inverse_speed)};
  covariance_ = propagated(moved.d_state, covariance_) +
                square(tuning_.acceleration_noise) * step.seconds * outer(moved.d_gained);
}

void DirectionEkf::correct(const SeenMotion& seen) {
  if (!seen.has_direction()) return;
  const double variance = tuning_.direction_inflation * seen.direction_variance() + kLeastVariance;
  const Matrix<3, 2> cross = covariance_.leftCols<2>();
  const Matrix<3, 2> gain =
      Cholesky<2>(cross.topRows<2>() + variance * Matrix2::Identity()).solve_rows(cross);
  const Vector3 step = times(gain, Direction(seen.direction()).minus(state_.direction));
  state_ = {state_.direction.plus(step.head<2>()),
            bounded(state_.inverse_speed + std::max(step.z(), -state_.inverse_speed / 2))};
  const Matrix3 reduced = covariance_ - times_transposed(gain, cross);
  covariance_ = (reduced + transposed(reduced)) / 2;
}

Opinion DirectionEkf::opinion() const {
  const Vector3 velocity = state_.direction.vector() / state_.inverse_speed;
  Matrix3 d_state;
  d_state << state_.direction.tangent(), -velocity;
  return {.velocity = velocity,
          .velocity_covariance = propagated(d_state, covariance_) / square(state_.inverse_speed)};
}

}  // namespace nadir::observers
