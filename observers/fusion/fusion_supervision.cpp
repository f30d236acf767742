// When the fusion starts a filter, confirms it and drops it.

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/fusion/fusion.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestCoast = 10s;
/// Later, new ground may rightly have moved the scale as far as a false start does.
constexpr Time kProbation = 10s;
/// Coasting ends when the velocity's sigma passes this, m/s, plus a share of the speed.
constexpr double kLargestCoastingSigma = 0.3;

/// A running filter is checked against the fit this often.
constexpr Time kRefitEvery = 200ms;
/// A fit with more doubt says nothing.
constexpr double kVaguestFit = 2 * kRoughScale;

}  // namespace

ConsistencyChecks Fusion::check_against_start_up() {
  if (!start_up_ || imu_is_stuck_) return {};
  const bool is_due = !is_healthy() || stamp_ - fitted_ >= kRefitEvery;
  if (is_due) start_up_->refit();
  if (!filter_) return {};
  disagreement_.fade(frame_seconds_);
  if (is_due) {
    const double seconds = to_seconds(std::min(stamp_ - std::exchange(fitted_, stamp_), kRefitEvery));
    against_fit_ = {};
    const std::optional<MetricGuess>& rough = start_up_->rough_guess();
    if (rough && rough->doubt < kVaguestFit && filter_->state().inverse_distance > 0) {
      disagreement_.add(filter_->state().inverse_distance / rough->inverse_distance, rough->doubt, seconds);
    }
  }
  if (const std::optional<MetricGuess>& guess = start_up_->guess()) {
    against_fit_.fit = {filter_->state().inverse_distance / guess->inverse_distance, guess->doubt};
    if (std::abs(against_fit_.fit.ratio - 1) < FitDisagreement::kAgreement) {
      confirmed_ = stamp_;
      is_borne_out_ = true;
    }
    against_fit_.gravity_error =
        (guess->offsets.apparent_gravity() - InertialOffsets::of(*filter_).apparent_gravity()).norm();
  }
  const Filter& tracker = start_up_->tracker();
  const double normal_sigma = std::sqrt(tracker.covariance().diagonal().segment<2>(slot::kNormal).sum());
  ConsistencyChecks checks = against_fit_;
  checks.normal_error = filter_->state().normal.minus(tracker.state().normal).norm() - 2 * normal_sigma;
  checks.scale_sigma = filter_->scale_sigma();
  return checks;
}

Fusion::Outcome Fusion::supervise(const ConsistencyChecks& checks, const Starts& starts,
                                  const ImuHistory& imu) {
  if (!filter_) return try_to_start(starts, false, imu);
  detector_.update(checks, frame_seconds_);
  if (life_.standby() == Lifecycle::Standby::kCandidate) {
    const Outcome outcome = supervise_candidate(*filter_);
    return outcome == Outcome::kConfirmed ? outcome : try_to_start(starts, false, imu);
  }
  // A start that no fit has borne out may be wrong in more than its scale, which then runs away.
  const bool has_run_away = life_.filter_age() < std::min<Time>(stamp_ - confirmed_, kProbation) &&
                            std::abs(std::log(filter_->scale_correction())) > 2 * kRoughScale + start_doubt_;
  const bool has_fault = detector_.has_fault() || has_run_away;
  if (!has_fault && !is_exhausted(*filter_)) return Outcome::kUnchanged;
  // One that was never sure, and ends without a long coast, may have been false from its start.
  if (!has_tracked_ && life_.is_filter_in_use() && life_.since_image() < Lifecycle::kRecovery)
    bridge_.value().disown();
  if (has_fault) {
    life_.on_fault();
    bridge_.value().distrust(kLostScale);
  }
  drop_filter();
  return try_to_start(starts, has_fault, imu);
}

Fusion::Outcome Fusion::supervise_candidate(const Filter& filter) {
  const double sigma = filter.scale_sigma();
  const bool may_learn = sigma > 0 && sigma < 2 * kLostScale;
  if (!may_learn || detector_.has_fault() || life_.since_image() > Lifecycle::kCoastingAfter) {
    drop_filter();
    return Outcome::kUnchanged;
  }
  const std::optional<MetricGuess>& guess = start_up().rough_guess();
  if (!guess) return Outcome::kUnchanged;
  const double disagreement = std::abs(std::log(filter.state().inverse_distance / guess->inverse_distance));
  // What a candidate learned while it was linearised far off is wrong, however sure it has become.
  const bool began_far_off = !(std::abs(std::log(filter.scale_correction())) < kRoughScale);
  if (began_far_off || (guess->doubt < start_doubt_ && disagreement > guess->doubt)) {
    drop_filter();
  } else if (life_.filter_age() > 2 * Lifecycle::kWarmUp && guess->doubt < kRoughScale &&
             disagreement < kFairScale && sigma < kRoughScale && !detector_.is_failing()) {
    life_.on_candidate_confirmed();
    return Outcome::kConfirmed;
  }
  return Outcome::kUnchanged;
}

bool Fusion::is_exhausted(const Filter& filter) const {
  const double sigma = filter.scale_sigma();
  const bool knows_scale = sigma > 0 && sigma < kLostScale;
  if (!knows_scale || !filter.is_sound()) return true;
  if (life_.since_image() < Lifecycle::kCoastingAfter) return false;
  const auto velocity = body_velocity(filter.state(), filter.lead());
  return !is_sure_enough(velocity.value, filter.variances_of(velocity.d_state).sum());
}

bool Fusion::is_sure_enough(const Vector3& velocity, double variance) const {
  return life_.since_image() <= kLongestCoast &&
         variance <= square(kLargestCoastingSigma + kFairScale * velocity.norm());
}

Fusion::Outcome Fusion::try_to_start(const Starts& starts, bool after_fault, const ImuHistory& imu) {
  if (!start_up_ || imu_is_stuck_) return Outcome::kUnchanged;
  std::optional<MetricGuess> guess = starts.fit;
  if (!guess && after_fault) guess = starts.observers;
  if (!guess && starts.distance) guess = start_up_->guess_at(*starts.distance);
  Bridge& bridge = bridge_.value();
  // The longer the bridge goes on, the better the filter's first guess.
  const bool is_ripe = is_matched_ && start_up_->follows_images() && bridge.is_ripe();
  if (life_.state() == Lifecycle::State::kBridging) {
    // A filter from any other guess would take the place of a velocity that is better than its own.
    drop_filter();
    if (guess) bridge.take_distance(1 / guess->inverse_distance, kFairScale + guess->doubt / 2);
    if (!is_ripe) return Outcome::kUnchanged;
    guess.reset();
  }
  if (!guess && is_ripe && (bridge.has_outset() || bridge.has_climbed() || bridge.has_recalled()))
    guess = bridge.guess();
  if (guess) {
    start_filter(*guess, Lifecycle::Standby::kWarmUp, imu);
    return Outcome::kStarted;
  }
  // A candidate gathers what little acceleration there is.
  const std::optional<MetricGuess>& rough = start_up_->rough_guess();
  const bool is_due = std::chrono::abs(life_.filter_age()) >= Lifecycle::kWarmUp;  // starts are costly
  if (filter_ || !is_due || !rough || rough->doubt > kVaguestFit) return Outcome::kUnchanged;
  start_filter(*rough, Lifecycle::Standby::kCandidate, imu);
  return Outcome::kStarted;
}

void Fusion::start_filter(const MetricGuess& guess, Lifecycle::Standby standby, const ImuHistory& imu) {
  Filter& filter = filter_.emplace(start_up().make_filter(guess, world_.last_up(), imu));
  filter.set_inflations(gyroscope_.value(), accelerometer_.value());
  world_.begin(filter);
  life_.on_filter_started(standby);
  detector_ = {};
  disagreement_ = {};
  against_fit_ = {};
  start_doubt_ = guess.doubt;
  is_borne_out_ = guess.carried && bridge_.value().has_outset();
}

void Fusion::drop_filter() {
  life_.on_filter_dropped();
  filter_.reset();
}

}  // namespace nadir::observers
