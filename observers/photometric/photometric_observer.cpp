#include "observers/photometric/photometric_observer.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {

Vector<9> BrightnessSums::products_by_row() const { return Vector<9>(transposed(products).data()); }

void PhotometricObserver::propagate(const InertialStep& step) {
  // The exact solution of the state equations for a constant acceleration, between two half turns.
  const Matrix3 half_turn = step.half_turn().toRotationMatrix();
  const Vector3 normal = half_turn * state_.normal;
  const Vector3 gained = state_.inverse_distance * step.acceleration * step.seconds;
  const Vector3 divergence = half_turn * state_.divergence;
  const Vector3 travel = (divergence + gained / 2) * step.seconds;
  const double distance_ratio = std::max(1 - normal.dot(travel), 0.5);

  set_state({state_.inverse_distance / distance_ratio, half_turn * (divergence + gained) / distance_ratio,
             half_turn * normal});
  const Matrix3 shear = Matrix3::Identity() - times_transposed(travel, normal);
  homography_ = times(times(half_turn, shear), times(half_turn, homography_));
  acceleration_.add(step);
}

void PhotometricObserver::correct(const BrightnessSums& sums) {
  if (acceleration_.seconds() > 0 && sums.moments.trace() > 0) {
    set_state(corrected(sums, acceleration_.seconds()));
  }
  skip();
}

void PhotometricObserver::skip() {
  constexpr double kSmoothingSeconds = 0.15;
  const double share = acceleration_.seconds() / (acceleration_.seconds() + kSmoothingSeconds);
  earlier_acceleration_ += share * (last_acceleration_ - earlier_acceleration_);
  last_acceleration_ = acceleration_.value();
  acceleration_ = {};
  homography_.setIdentity();
}

void PhotometricObserver::set_state(const PlanarState& state) {
  constexpr double kFastest = 30;  // 1/s
  state_ = {std::clamp(state.inverse_distance, 1 / kMostLength, 1 / kLeastLength),
            state.divergence.cwiseMax(-kFastest).cwiseMin(kFastest), state.normal.normalized()};
}

Matrix<9, 6> d_motion_d_state(const PlanarState& state) {
  Matrix<9, 6> d_state = Matrix<9, 6>::Zero();
  for (Eigen::Index row = 0; row < 3; ++row) {
    d_state.block<3, 1>(3 * row, row) = state.normal;
    d_state.block<3, 3>(3 * row, 3).diagonal().setConstant(state.divergence[row]);
  }
  return d_state;
}

}  // namespace nadir::observers
