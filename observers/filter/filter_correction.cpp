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

  const Vector3 arm =
      camera().key_from_camera * (state_.body_from_camera.conjugate() * state_.camera_in_body);
  StateVector step = StateVector::Zero();
  Matrix<kStateSize, kViewSize> cross;
  std::optional<Cholesky<kViewSize>> spread;
  ViewVector weighted;
  View predicted_view;
  Linearised<View, kViewSize> view;
  ViewVector innovation;
  double length = 0;
  for (int i = 0; i < kMostIterations; ++i) {
    // The scale moves the camera only by way of the lever arm, and that is kept linear.
    FilterState guess = state_.plus(step);
    guess.inverse_distance = state_.inverse_distance;
    guess.position += step[slot::kInverseDistance] * arm;
    view = predict_view(guess, camera_pose(guess, lead_));
    // The tiles' derivatives by the focal length are for the predicted view. Left there, they would hold the
    // prediction's error, as the innovation does, and the two would pass for a wrong lens.
    if (i == 0) predicted_view = view.value;
    const ViewVector moved = view.value.minus(predicted_view);
    for (const int shift : {2, 5, kEpipole, kEpipole + 1})
      view.d_state(shift, slot::kOptics + optics::kFocal) += moved[shift];
    view.d_state.col(slot::kInverseDistance) =
        times(Matrix<kViewSize, 3>(view.d_state.middleCols<3>(slot::kPosition)), arm);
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
  const double scale_variance = covariance_(slot::kInverseDistance, slot::kInverseDistance);
  covariance_ -= outer(cross);
  hold_weak_states(cross, step);
  const Vector3 velocity_step = step.segment<3>(slot::kVelocity);
  if (is_metric()) {
    const Matrix<1, kViewSize> twin = spread->whiten_rows(transposed(times(view.d_state, noise_twin_)));
    noise_twin_ -= times_transposed(cross, twin);
    weigh_scale(scale_variance, twin.squaredNorm(), step);
  }
  move_by(step);

  // The residual's covariance is R S^-1 R.
  noise *= std::max(length / kViewGate, 1.0);
  const ViewVector residual = times(noise, weighted);
  noise = spread->whiten_rows(noise);
  const double expected = times(measurement.information, noise).cwiseProduct(noise).sum() /
                          (inflation * std::max(length / kViewGate, 1.0));
  return {length,
          residual,
          expected,
          state_.key_from_body.conjugate() * velocity_step,
          cross.middleRows<3>(slot::kVelocity).squaredNorm(),
          state_.key_from_body.conjugate() * step.segment<3>(slot::kAttitude),
          cross.middleRows<3>(slot::kAttitude).squaredNorm()};
}

// The view shows the normal by its product with the baseline, and the lever arm and the focal length by
// theirs with the turn. Where those are small, noise and the images' lasting errors would pass for them. So
// these states are then only considered, as in Schmidt's filter.
void Filter::hold_weak_states(const Matrix<kStateSize, kViewSize>& cross, StateVector& step) {
  constexpr double kTellingTurn = 0.02;       // rad
  constexpr double kTellingBaseline = 0.002;  // plane distances
  const auto hold = [&](int first, int count, double motion) {
    const double share = square(square(motion) / (square(motion) + 1));
    step.segment(first, count) *= share;
    for (int i = first; i < first + count; ++i) {
      for (int j = first; j < first + count; ++j)
        covariance_(i, j) += square(1 - share) * cross.row(i).dot(cross.row(j));
    }
  };
  const CameraPose now = camera();
  const double turn = vector_from_rotation(now.key_from_camera).norm() / kTellingTurn;
  hold(slot::kNormal, 2, now.centre.norm() / kTellingBaseline);
  hold(slot::kLeverArm, 3, turn);

  hold(slot::kOptics + optics::kFocal, 1, turn);
}

void Filter::correct(const StateRow& d_state, double residual, double variance) {
  StateVector step = StateVector::Zero();
  const double before = variance_of(slot::kInverseDistance, 1);
  fuse(d_state, residual, variance, step);
  if (is_metric()) evidence_.dilute(variance_of(slot::kInverseDistance, 1) / before);
  move_by(step);
}

void Filter::fuse(const StateRow& d_state, double residual, double variance, StateVector& step) {
  const StateVector cross = times_transposed(covariance_, d_state);
  const double spread = d_state.dot(cross) + variance;
  covariance_ -= outer(cross) / spread;
  step += cross * ((residual - d_state.dot(step)) / spread);
  noise_twin_ -= cross * (d_state.dot(noise_twin_) / spread);
}

void Filter::move_by(StateVector step) {
  if (is_metric()) {
    keep_scale_positive(step);
    tighten_metric_priors(step);
    keep_products(step);
  }
  state_ = state_.plus(step);
  time_ += from_seconds(step[slot::kTimeOffset]);  // the same moment, on a better known clock
}

void Filter::judge_suspects() {
  constexpr double kConvictingLogOdds = 3;
  if (std::chrono::abs(time_ - judged_) < kLongestSilence) return;
  judged_ = time_;
  std::optional<Suspects::Separation> likeliest;
  for (const Suspect suspect : kSuspects) {
    const std::optional<Suspects::Separation> other = suspects_.separation(suspect, state_, covariance_);
    if (other && other->log_odds > (likeliest ? likeliest->log_odds : kConvictingLogOdds)) likeliest = other;
  }
  if (!likeliest) return;
  take(*likeliest);
  // A range may be in another unit altogether.
  if (likeliest->suspect == Suspect::kRangefinder) distrust(Suspect::kRangefinder, HUGE_VAL);
}

void Filter::distrust(Suspect suspect, double sigma) {
  while (suspects_.sigma(suspect) < sigma) {
    const std::optional<Suspects::Separation> other = suspects_.separation(suspect, state_, covariance_);
    if (!other) return;
    take(*other);
  }
}

void Filter::forgive_rangefinder() {
  if (suspects_.level(Suspect::kRangefinder) == 0) return;
  suspects_.forgive(Suspect::kRangefinder);
  state_.range_gain = state_.range_offset = 0;
  release(slot::kRangeGain, square(suspects_.sigma(Suspect::kRangefinder)));
  release(slot::kRangeOffset, 1);
}

void Filter::take(const Suspects::Separation& other) {
  suspects_.distrust(other.suspect);
  covariance_ += outer(other.spread);
  move_by(other.step);
}

}  // namespace nadir::observers
