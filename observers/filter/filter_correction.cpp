// How the filter takes a measurement in.

#include <algorithm>
#include <cmath>
#include <optional>

#include "observers/filter/filter.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// Stands in for the information that the scene does not give, so that the matrix can be inverted.
constexpr double kLeastInformation = 0.05;
/// See Grain. Floorboards have more, and still show a move along them.
constexpr double kLeastCrossShare = 0.05;
constexpr double kBlindSigma = 10;  // plane distances
constexpr int kMostIterations = 4;
/// The view is bilinear in the camera's centre and the normal; a smaller product of steps needs no iteration.
constexpr double kNegligibleCurvature = 2e-5;

constexpr double kLateSigma = 0.015;  // s, of a stamp that is an outlier

/// Whether a move of the view along `shift`, its derivative by time, explains the innovation.
bool is_late(const ViewVector& shift, const Cholesky<kViewSize>& spread, const ViewVector& innovation) {
  const ViewVector weighted = spread.solve(innovation);
  const double widening = 1 + square(kLateSigma) * shift.dot(spread.solve(shift));
  // Twice the logarithm of the likelihood ratio. The shift must also explain most of the innovation.
  const double evidence = square(kLateSigma * shift.dot(weighted)) / widening - std::log(widening);
  return evidence > std::max<double>(kThreeSigmas, innovation.dot(weighted) / 2);
}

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
  StateVector unmodelled = StateVector::Zero();
  unmodelled.segment<3>(slot::kPosition) = unseen_move;

  StateVector step = StateVector::Zero();
  Matrix<kStateSize, kViewSize> cross;
  std::optional<Cholesky<kViewSize>> spread;
  ViewVector weighted;
  View predicted_view;
  Linearised<View, kViewSize> view;
  ViewVector innovation;
  double length = 0;
  for (int i = 0; i < kMostIterations; ++i) {
    const FilterState guess = state_.plus(step);
    view = predict_view(guess, camera_pose(guess, lead_, camera_in_body_));
    // The tiles' derivatives by the focal length are for the predicted view. Left there, they would hold the
    // prediction's error, as the innovation does, and the two would pass for a wrong lens.
    if (i == 0) predicted_view = view.value;
    const ViewVector moved = view.value.minus(predicted_view);
    for (const int shift : {2, 5, kEpipole, kEpipole + 1})
      view.d_state(shift, slot::kOptics + optics::kFocal) += moved[shift];
    innovation = measurement.view.minus(view.value) + offset + times(view.d_state, step);
    cross = times_transposed(covariance_, view.d_state);
    ViewMatrix predicted =
        times_transposed(transposed(cross), view.d_state) + outer(times(view.d_state, unmodelled));
    spread.emplace(predicted + noise);
    if (const ViewVector shift = view.d_state.col(slot::kStampError);
        i == 0 && is_late(shift, *spread, innovation)) {
      covariance_(slot::kStampError, slot::kStampError) += square(kLateSigma);
      cross.row(slot::kStampError) += square(kLateSigma) * transposed(shift);
      predicted += square(kLateSigma) * outer(shift);
      spread.emplace(predicted + noise);
    }
    weighted = spread->solve(innovation);
    length = innovation.dot(weighted);
    // A longer innovation is weighted down to the gate.
    if (length > kViewGate) {
      weighted = spread.emplace(predicted + noise * (length / kViewGate)).solve(innovation);
    }
    const StateVector change = times(cross, weighted) - step;
    step += change;
    const double turn = change.segment<2>(slot::kNormal).norm() + change.segment<3>(slot::kAttitude).norm();
    if (i > 0 && change.head<6>().norm() * turn < kNegligibleCurvature) break;
  }
  cross = spread.value().whiten_rows(cross);
  amendment_.on_correction(view.d_state, innovation, *spread, cross);
  covariance_ -= outer(cross);
  move_by(step + attenuation(step));

  // The residual's covariance is R S^-1 R.
  noise *= std::max(length / kViewGate, 1.0);
  const ViewVector residual = times(noise, weighted);
  noise = spread->whiten_rows(noise);
  const double expected = times(measurement.information, noise).cwiseProduct(noise).sum() /
                          (inflation * std::max(length / kViewGate, 1.0));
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
  covariance_ -= outer(cross) / spread;
  move_by(cross * (residual / spread));
}

void Filter::move_by(const StateVector& step) {
  if (state_.inverse_distance > 0) {
    const double scale = state_.inverse_distance + step[slot::kInverseDistance];
    scale_correction_ *= scale / state_.inverse_distance;
    if (scale > state_.inverse_distance / 2) keep_scale_unobserved(step, scale);
  }
  state_ = state_.plus(step);
  time_ += from_seconds(step[slot::kTimeOffset]);  // the same moment, on a better known clock
}

}  // namespace nadir::observers
