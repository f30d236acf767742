#include "observers/filter/offset_amendment.hpp"

namespace nadir::observers {

void OffsetAmendment::turn(const FilterState& state, const Vector2& weights) {
  const Matrix3 key_from_body = state.key_from_body.toRotationMatrix();
  d_state_.block<3, 3>(slot::kAttitude, 0) += weights[0] * key_from_body;
  d_state_.block<3, 3>(slot::kAttitude, 3) += weights[1] * key_from_body;
}

void OffsetAmendment::on_prediction(const FilterState& start, const Transition& transition, double progress) {
  turn(start, -weights_);
  d_state_.topRows<slot::kUp>() =
      times(Matrix<slot::kUp, kStateSize>(transition.d_state.topRows<slot::kUp>()), d_state_);
  d_state_.row(slot::kStampError).setZero();
  weights_ = {1 - progress, progress};
  turn(transition.value, weights_);
}

void OffsetAmendment::on_correction(const Matrix<kViewSize, kStateSize>& d_view, const ViewVector& innovation,
                                    const Cholesky<kViewSize>& spread,
                                    const Matrix<kStateSize, kViewSize>& cross) {
  Matrix<7, kViewSize> rows;
  rows.topRows<6>() = transposed(times(d_view, d_state_));
  rows.row(6) = innovation;
  rows = spread.whiten_rows(rows);
  const Matrix<7> products = outer(rows);
  information_ += products.topLeftCorner<6, 6>();
  pull_ += products.topRightCorner<6, 1>();
  // In all rows, since a correction moves the states together in ways that the images do not show.
  d_state_ -= times_transposed(cross, Matrix<6, kViewSize>(rows.topRows<6>()));
}

void OffsetAmendment::on_keyframe(const Transition& transition) {
  d_state_ = times(transition.d_state, d_state_);
}

StateVector OffsetAmendment::amend(const Errors& errors, StateMatrix& covariance) {
  // The state's derivative by the offset, and the offset's variance, before and after.
  const double variance = covariance(slot::kTimeOffset, slot::kTimeOffset);
  const StateVector before = covariance.col(slot::kTimeOffset) / variance;
  const Vector<6> d_offset = d_state_.row(slot::kTimeOffset);
  const double kept = 1 - d_offset.dot(errors);
  const StateVector after = kept * before + times(d_state_, errors);
  const Vector<6> shared = times(information_, errors);
  const double amended = 1 / (square(kept) / variance + errors.dot(shared));
  for (int j = 0; j < kStateSize; ++j)
    covariance.col(j) += amended * (after * after[j]) - variance * (before * before[j]);
  const double pull = pull_.dot(errors);

  // The next knot stays unknown, and now stands beside the amended filter.
  const Vector3 d_before = d_offset.tail<3>();
  const Vector3 d_after = amended * (kept / variance * d_before - shared.tail<3>());
  d_state_.leftCols<3>() =
      d_state_.rightCols<3>() - times_transposed(before, d_before) + times_transposed(after, d_after);
  d_state_.rightCols<3>().setZero();
  pull_ << Vector3(pull_.tail<3>() + pull * d_after), Vector3::Zero();
  const Matrix3 information =
      information_.bottomRightCorner<3, 3>() + outer(d_before) / variance - outer(d_after) / amended;
  information_.setZero();
  information_.topLeftCorner<3, 3>() = information;
  weights_ = {weights_[1], 0};
  return after * (amended * pull);
}

}  // namespace nadir::observers
