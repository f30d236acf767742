#include "observers/one_step_nlo.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <utility>

namespace nadir::observers {
namespace {

// Shares of the full step that one frame takes.
constexpr double kDivergenceShare = 0.3;
constexpr double kNormalShare = 0.05;
constexpr double kDistanceGain = 8;         // 1/s^2
constexpr double kAccelerationFloor = 0.1;  // (m/s^2)^2
constexpr double kSlowDivergence = 0.1;     // 1/s; below it the normal hardly shows
constexpr double kConstantNormalGain = 30;
constexpr double kNearest = 0.03;   // m
constexpr double kFarthest = 1000;  // m
constexpr double kFastest = 30;     // 1/s

/// The sum of (n'p)^2 g g', from the moments.
Matrix3 divergence_moments(const Matrix<9>& moments, const Vector3& normal) {
  return Matrix3::NullaryExpr(
      [&](Eigen::Index i, Eigen::Index j) { return normal.dot(moments.block<3, 3>(3 * i, 3 * j) * normal); });
}

}  // namespace

Matrix<9, 5> d_motion_d_state(const Vector3& divergence, const Direction& normal) {
  Matrix<9, 5> d_state = Matrix<9, 5>::Zero();
  for (Eigen::Index row = 0; row < 3; ++row) {
    d_state.block<3, 1>(3 * row, row) = normal.vector();
    d_state.block<3, 2>(3 * row, 3) = divergence[row] * normal.tangent();
  }
  return d_state;
}

OneStepNlo::OneStepNlo(Gains gains, PlanarState start) : gains_(gains), state_(std::move(start)) {}

void OneStepNlo::propagate(const InertialStep& step) {
  // The exact solution of the state equations for a constant acceleration, between two half turns.
  const double dt = step.seconds;
  const Matrix3 half_turn = rotation_from_vector(step.rate * (-dt / 2)).toRotationMatrix();
  const Vector3 normal = half_turn * state_.normal;
  const Vector3 gained = state_.inverse_distance * step.acceleration * dt;
  const Vector3 divergence = half_turn * state_.divergence;
  const Vector3 travel = (divergence + gained / 2) * dt;
  const double distance_ratio = std::max(1 - normal.dot(travel), 0.5);

  state_.inverse_distance = std::clamp(state_.inverse_distance / distance_ratio, 1 / kFarthest, 1 / kNearest);
  state_.divergence =
      (half_turn * (divergence + gained) / distance_ratio).cwiseMax(-kFastest).cwiseMin(kFastest);
  state_.normal = half_turn * normal;
  if (gains_ == Gains::kConstant) {
    homography_ -= skew(step.rate) * dt + travel * normal.transpose();
  } else {
    homography_ = half_turn * (Matrix3::Identity() - travel * normal.transpose()) * half_turn * homography_;
  }
  velocity_change_ += step.acceleration * dt;
  seconds_ += dt;
}

Matrix3 OneStepNlo::current_from_previous() const { return homography_; }

void OneStepNlo::correct(const BrightnessSums& sums) {
  if (seconds_ > 0 && sums.moments.trace() > 0) {
    const Step step = gains_ == Gains::kConstant ? constant_gain_step(sums) : least_squares_step(sums);
    const Vector3& acceleration = previous_acceleration_;
    state_.divergence += kDivergenceShare * step.divergence;
    state_.normal = (state_.normal + kNormalShare * step.normal).normalized();
    state_.inverse_distance += kDistanceGain * seconds_ * acceleration.dot(step.divergence) /
                               (acceleration.squaredNorm() + kAccelerationFloor);
    state_.inverse_distance = std::clamp(state_.inverse_distance, 1 / kFarthest, 1 / kNearest);
  }
  skip();
}

void OneStepNlo::skip() {
  if (seconds_ > 0) previous_acceleration_ = velocity_change_ / seconds_;
  seconds_ = 0;
  homography_.setIdentity();
  velocity_change_.setZero();
}

OneStepNlo::Step OneStepNlo::least_squares_step(const BrightnessSums& sums) const {
  const Direction normal(state_.normal);
  const Matrix<9, 5> d_state = d_motion_d_state(state_.divergence, normal);
  const Matrix<5, 9> weighted = d_state.transpose().lazyProduct(sums.moments);
  Matrix<5> information = weighted.lazyProduct(d_state);
  const double texture = information.diagonal().head<3>().sum();
  const double lever =
      (sums.moments.diagonal().head<2>().sum() + sums.moments.diagonal().segment<2>(3).sum()) / 4;
  information.diagonal().head<3>().array() += 1e-5 * texture;
  information.diagonal().tail<2>().array() += square(kSlowDivergence) * lever;
  const Vector<9> products = sums.products.reshaped<Eigen::RowMajor>();
  const Vector<5> step = information.llt().solve(d_state.transpose() * products) / seconds_;
  return {step.head<3>(), normal.tangent() * step.tail<2>()};
}

OneStepNlo::Step OneStepNlo::constant_gain_step(const BrightnessSums& sums) {
  if (constant_gain_ == 0) {
    Eigen::SelfAdjointEigenSolver<Matrix3> solver;
    solver.computeDirect(divergence_moments(sums.moments, state_.normal), Eigen::EigenvaluesOnly);
    constant_gain_ = 1 / solver.eigenvalues().maxCoeff();
  }
  const double gain = constant_gain_ / seconds_;
  return {gain * sums.products * state_.normal,
          kConstantNormalGain * gain * sums.products.transpose() * state_.divergence};
}

}  // namespace nadir::observers
