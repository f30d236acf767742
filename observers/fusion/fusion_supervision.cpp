// When the fusion begins a filter, and when it drops one.

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/fusion/fusion.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

constexpr Time kSettling = 100ms;   // of the unscaled filter, before a metric one is made of it
constexpr Time kProbation = 400ms;  // of that, before its scale counts
constexpr double kProbationFrames = 7.5;
constexpr Time kFirstMoments = 1500ms;

// A filter that blames the accelerometer for more than this is itself wrong.
constexpr double kLargestBias = 5;  // m/s^2
constexpr double kLargestInflation = 80;
constexpr double kLargestVagueInflation = 100;
constexpr double kForgivenInflation = 16;  // no new filter inherits more

// Time bears a filter out only while it has a scale to test, and in full only if the sensors agree with it.
constexpr double kTestableScale = 0.7;
constexpr double kFairInlierShare = 0.4;
constexpr double kFairInflation = 3;

}  // namespace

ConsistencyChecks Fusion::check() const {
  if (!filter()) return {};
  const FilterState& state = filter().value().state();
  const Filter& other = unscaled().filter();
  return {.offset_error = std::abs(state.time_offset - other.state().time_offset) -
                          2 * std::sqrt(other.variance_of(slot::kTimeOffset, 1)),
          .normal_error = state.normal.minus(other.state().normal).norm() -
                          2 * std::sqrt(other.variance_of(slot::kNormal, 2)),
          .bias = state.accelerometer_bias.norm(),
          .inflation = noise_.accelerometer().value(),
          .scale_sigma = filter().value().scale_sigma()};
}

bool Fusion::supervise(const ConsistencyChecks& checks, const ImuHistory& imu) {
  const bool has_moved = filter() && relinearise(imu);
  const bool was_rough = least_scale_sigma_ > kSureScale;
  if (filter()) judge_filter(checks);
  if (!filter() && matched_ == stamp_ && !imu_is_stuck_ && unscaled().follows_images() &&
      stamp_ - begun_ >= kSettling && faulted_ < begun_) {
    const Time exposure = exposure_of(stamp_);
    const Vector3 force = imu.mean(exposure - kSettling, exposure).specific_force;
    // Less is a fall or a wrong unit, and does not point up.
    if (force.norm() > kGravity / 3) begin_filter({.up = Direction(force)});
  }
  return has_scale() && (was_rough || has_moved);
}

bool Fusion::relinearise(const ImuHistory& imu) {
  const double scale = filter().value().state().inverse_distance;
  Estimate pose;
  world_.fill_pose(filter().value(), pose);
  if (!smoother_.relinearise(unscaled(), imu, has_scale())) return false;
  if (detector_.has_warning()) detector_ = {};
  if (was_filtered_) world_.remember(pose);
  world_.begin(filter().value());
  return std::abs(std::log(filter().value().state().inverse_distance / scale)) > kFairScale;
}

void Fusion::judge_filter(const ConsistencyChecks& checks) {
  const Filter& judged = filter().value();
  detector_.update(checks, frame_seconds_);
  // A pass may yet mend what the checks have found in a young filter.
  const bool awaits_pass = smoother_.is_passing() && proven_seconds_ < to_seconds(kFirstMoments);
  const bool fails_checks = detector_.has_fault() && !awaits_pass;
  const bool is_wrong = fails_checks || (checks.bias > kLargestBias && !awaits_pass);
  const bool is_stuck = checks.inflation > (has_scale() ? kLargestInflation : kLargestVagueInflation);
  if (!is_wrong && !is_stuck && judged.is_sound() && judged.scale_sigma() > 0 &&
      (has_scale() || !is_outdated())) {
    credit_filter();
    return;
  }
  const bool has_misled = (has_scale() && is_wrong) || is_stuck;
  if (has_misled) {
    memory_.reset();
    felt_ = {};
    noise_.forgive_accelerometer(1);
  }
  if (has_misled || (fails_checks && has_tracked_)) faulted_ = stamp_;
  if (judged.state().range_gain != 0) range_blamed_ = stamp_;
  smoother_.drop();
}

bool Fusion::is_outdated() const {
  return filter().value().planar_state().inverse_distance > 3 * MetricPrior().inverse_distance ||
         !unscaled().follows_images() ||
         std::abs(unscaled().filter().state().time_offset - begun_offset_) > kOffsetGate;
}

void Fusion::credit_filter() {
  const Filter& judged = filter().value();
  if (judged.scale_sigma() < kTestableScale) {
    proven_seconds_ += frame_seconds_ * std::min(square(inlier_share_ / kFairInlierShare), 1.0) *
                       std::min(kFairInflation / noise_.accelerometer().value(), 1.0);
  }
  const double sigma = std::hypot(judged.scale_sigma(), judged.scale_bias());
  const bool is_tried =
      stamp_ - filter_begun_ > std::max(kProbation, from_seconds(kProbationFrames * frame_seconds_));
  // Images that fit poorly have errors that pass for acceleration. In its first moments no filter fits them
  // well.
  const bool stands_out = stamp_ - begun_ < kFirstMoments || 3 * sigma * std::sqrt(unscaled().misfit()) < 1;
  if (sigma > kLostScale) {
    least_scale_sigma_ = HUGE_VAL;
  } else if (has_scale() || (is_tried && stands_out && !detector_.is_failing())) {
    least_scale_sigma_ = std::min(least_scale_sigma_, sigma);
  }
}

void Fusion::start_from(double distance, double relative_sigma) {
  const FilterState& state = filter().value().state();
  memory_.reset();
  begin_filter({1 / distance, relative_sigma, state.up.rotated(state.key_from_body.conjugate())});
}

void Fusion::begin_filter(MetricPrior prior) {
  recall(prior);
  smoother_.begin(unscaled(), prior);

  world_.begin(filter().value());
  noise_.forgive_accelerometer(kForgivenInflation);
  detector_ = {};
  least_scale_sigma_ = HUGE_VAL;
  filter_begun_ = stamp_;
  proven_seconds_ = 0;
  begun_offset_ = unscaled().filter().state().time_offset;
}

}  // namespace nadir::observers
