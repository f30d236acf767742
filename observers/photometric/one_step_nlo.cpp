#include "observers/photometric/one_step_nlo.hpp"

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

constexpr double kDivergenceShare = 0.3;  // of the full step, in one frame
/// 1/s. The gyroscope carries the normal, and a faster one chases whatever stands on the plane.
constexpr double kNormalGain = 0.5;
constexpr double kDistanceGain = 8;      // 1/s^2
constexpr double kSlowDivergence = 0.1;  // 1/s; below it the normal hardly shows
/// 1/s. A step that the pixels' noise would make this unsure is halved, as when few tiles show the plane.
constexpr double kNoisiestStep = 0.03;
constexpr double kConstantNormalGain = 60;  // over the divergence's

double largest_eigenvalue(const Matrix3& symmetric) {
  Vector3 vector = Vector3::Ones();
  for (int i = 0; i < 30; ++i) vector = (symmetric * vector).normalized();
  return vector.dot(symmetric * vector);
}

}  // namespace

PlanarState OneStepNlo::corrected(const BrightnessSums& sums, double seconds) {
  const Vector3& acceleration = earlier_acceleration();
  const Vector<6> step =
      (gains_ == Gains::kConstant ? constant_gain_step(sums) : least_squares_step(sums, seconds)) / seconds;
  const double along = acceleration.dot(step.head<3>()) / (acceleration.squaredNorm() + kExcitationFloor);
  return {state().inverse_distance + kDistanceGain * seconds * along,
          state().divergence + kDivergenceShare * step.head<3>(),
          state().normal + kNormalGain * seconds * step.tail<3>()};
}

Vector<6> OneStepNlo::least_squares_step(const BrightnessSums& sums, double seconds) const {
  const Matrix<6, 9> d_state = transposed(d_motion_d_state(state()));
  Matrix<6> information = propagated(d_state, sums.moments);
  const double texture = information.diagonal().head<3>().sum();
  const double lever =
      (sums.moments.diagonal().head<2>().sum() + sums.moments.diagonal().segment<2>(3).sum()) / 4;
  information.diagonal().head<3>().array() +=
      1e-5 * texture + sums.error_variance / square(kNoisiestStep * seconds);
  information.diagonal().tail<3>().array() += square(kSlowDivergence) * lever;
  // Lengthening the normal would do what a longer divergence does, so that is held back.
  information.bottomRightCorner<3, 3>() += texture * outer(state().normal);
  return Cholesky(information).solve(times(d_state, sums.products_by_row()));
}

Vector<6> OneStepNlo::constant_gain_step(const BrightnessSums& sums) {
  const Vector3& normal = state().normal;
  if (constant_gain_ == 0) {
    // The sum of (n'p)^2 g g'.
    constant_gain_ = 1 / largest_eigenvalue(Matrix3::NullaryExpr([&](Eigen::Index i, Eigen::Index j) {
                       return normal.dot(Matrix3(sums.moments.block<3, 3>(3 * i, 3 * j)) * normal);
                     }));
  }
  Vector<6> step;
  step << sums.products * normal, kConstantNormalGain * times(transposed(sums.products), state().divergence);
  return constant_gain_ * step;
}

}  // namespace nadir::observers
