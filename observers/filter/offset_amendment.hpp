#pragma once

#include "observers/filter/filter_model.hpp"
#include "observers/linear_algebra.hpp"

namespace nadir::observers {

/// Lets a filter take back corrections whose derivative by the time offset had a wrong rate in it.
///
/// That error is linear between the errors at two *knots*, the last and the next. Their products with the
/// offset's error are carried beside the filter as six unknowns, as in Friedland's two-stage filter. Once the
/// knots' errors are known, the filter is put where it would stand had it known them all along.
class OffsetAmendment {
 public:
  /// Of the rate at the last knot and at the next, in the body's axes; rad/s.
  using Errors = Vector<6>;

  /// Follows a prediction from `start`. `progress` goes from 0 at the last knot to 1 at the next.
  void on_prediction(const FilterState& start, const Transition& transition, double progress);
  /// `spread` is the innovation's covariance, which whitens `cross`, that of the state with the view.
  void on_correction(const Matrix<kViewSize, kStateSize>& d_view, const ViewVector& innovation,
                     const Cholesky<kViewSize>& spread, const Matrix<kStateSize, kViewSize>& cross);
  void on_keyframe(const Transition& transition);

  /// Amends `covariance`, and returns the step for the state. The next knot then becomes the last.
  StateVector amend(const Errors& errors, StateMatrix& covariance);

 private:
  /// An error of the rate turns the body only at the exposure, so each turn is taken back after it.
  void turn(const FilterState& state, const Vector2& weights);

  Matrix<kStateSize, 6> d_state_ = Matrix<kStateSize, 6>::Zero();
  // The slope and the curvature of the unknowns' log-likelihood.
  Vector<6> pull_ = Vector<6>::Zero();
  Matrix<6> information_ = Matrix<6>::Zero();
  Vector2 weights_ = Vector2::Zero();  // of the knots, at the present exposure
};

}  // namespace nadir::observers
