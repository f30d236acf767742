// How the filter takes a measurement in.

#include <algorithm>

#include "observers/filter/filter.hpp"
#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

/// An innovation longer than this is weighted down to it. A consistent one has a mean of about 8.
constexpr double kLargestInnovation = 40;
/// Stands in for the information that the scene does not give, so that the matrix can be inverted.
constexpr double kLeastInformation = 1;
constexpr double kLeastCrossShare = 0.05;
constexpr double kBlindSigma = 10;  // plane distances
constexpr int kMostIterations = 4;
/// The view is bilinear in the camera's centre and the normal; a smaller product of steps needs no iteration.
constexpr double kNegligibleCurvature = 2e-5;

}  // namespace

Filter::Correction Filter::correct(const ViewMeasurement& measurement, double inflation) {
  last_information_ = measurement.information;
  ViewMatrix information = measurement.information / inflation;
  information.diagonal().array() += kLeastInformation;
  ViewMatrix noise = Cholesky(information).inverse();
  // From the view to the likelihood's peak.
  const ViewVector offset = times(noise, measurement.pull) / inflation;
  // Along stripes a few tiles would decide alone, and they may show the vehicle's shadow.
  const auto& [along, cross_share] = measurement.grain;
  const Vector3 across(-along.y(), along.x(), 0);
  const Vector3 unseen_move =
      (cross_share < kLeastCrossShare ? kBlindSigma : 0) * across.cross(state_.normal.vector());
  // What moves the view without the state's covariance knowing.
  Matrix<kStateSize, 2> unmodelled = Matrix<kStateSize, 2>::Zero();
  unmodelled.col(0).head<6>() = jitter_motion();
  unmodelled.col(1).segment<3>(slot::kPosition) = unseen_move;

  StateVector step = StateVector::Zero();
  Matrix<kStateSize, kViewSize> cross;
  std::optional<Cholesky<kViewSize>> spread;
  ViewVector weighted;
  double length = 0;
  for (int i = 0; i < kMostIterations; ++i) {
    const FilterState guess = state_.plus(step);
    const auto view = predict_view(guess, camera_pose(guess, lead_, mount_));
    const ViewVector innovation = measurement.view.minus(view.value) + offset + times(view.d_state, step);
    cross = times_transposed(covariance_, view.d_state);
    const ViewMatrix predicted = times(view.d_state, cross) + outer(times(view.d_state, unmodelled));
    weighted = spread.emplace(predicted + noise).solve(innovation);
    length = innovation.dot(weighted);
    if (length > kLargestInnovation) {
      weighted = spread.emplace(predicted + noise * (length / kLargestInnovation)).solve(innovation);
    }
    const StateVector change = times(cross, weighted) - step;
    step += change;
    const double turn = change.segment<2>(slot::kNormal).norm() + change.segment<3>(slot::kAttitude).norm();
    if (change.head<6>().norm() * turn < kNegligibleCurvature) break;
  }
  move_by(step);

  cross = spread.value().whiten_rows(cross);
  covariance_ -= outer(cross);

  // The residual's covariance is R S^-1 R.
  noise *= std::max(length / kLargestInnovation, 1.0);
  const ViewVector residual = times(noise, weighted);
  noise = spread->whiten_rows(noise);
  const double expected = times(measurement.information, noise).cwiseProduct(noise).sum() /
                          (inflation * std::max(length / kLargestInnovation, 1.0));
  return {length,
          residual,
          expected,
          state_.key_from_body.conjugate() * step.segment<3>(slot::kVelocity),
          cross.middleRows<3>(slot::kVelocity).squaredNorm(),
          state_.key_from_body.conjugate() * step.segment<3>(slot::kAttitude),
          cross.middleRows<3>(slot::kAttitude).squaredNorm()};
}

void Filter::correct(const Matrix<1, kStateSize>& d_state, double residual, double variance) {
  const StateVector cross = times_transposed(covariance_, d_state);
  const double spread = times(d_state, cross).value() + variance;
  move_by(cross * (residual / spread));
  covariance_ -= outer(cross) / spread;
}

void Filter::move_by(const StateVector& step) {
  state_ = state_.plus(step);
  time_ += from_seconds(step[slot::kTimeOffset]);  // the same moment, on a better known clock
}

}  // namespace nadir::observers
