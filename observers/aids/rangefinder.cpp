#include "observers/aids/rangefinder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

constexpr double kLeastCosine = 0.5;      // between the beam and the normal
constexpr Time kLongestRun = 1500ms;      // of the samples that must agree
constexpr double kQuartileRange = 1.349;  // of a normal distribution, in sigmas

constexpr double kRangeScaleError = 0.015;  // relative
constexpr double kOffsetError = 0.03;       // m; where it sits is not known
constexpr double kRangeLag = 0.06;          // s

/// A tile averages over steps that a beam falls into, and the error lasts from reading to reading.
constexpr double kUnevenFactor = 2;
constexpr double kYield = 0.02;  // to the filter's relative sigma, for each reading that it wrongly refuses

}  // namespace

bool Rangefinder::add(const RangeSample& sample) {
  const bool is_reading = sample.range > 0 && std::isfinite(sample.range) && sample.direction.allFinite();
  if (!is_reading || (!samples_.empty() && sample.stamp <= samples_.back().stamp)) return false;
  samples_.push(sample);
  return true;
}

Vector3 Rangefinder::beam(const Mount& mount) const {
  if (samples_.empty() || samples_.back().direction.isZero()) return Vector3::UnitZ();
  return mount.body_from_camera.conjugate() * samples_.back().direction.normalized();
}

void Rangefinder::read(const StartUp& start_up, Time horizon, double unevenness) {
  const Time before = std::exchange(now_, horizon);
  distance_ = kUnknown;
  const std::size_t count = samples_.count_while([&](const RangeSample& s) { return s.stamp <= horizon; });
  if (count == 0) return;
  const Filter& tracker = start_up.tracker();
  const CameraFlow flow = tracker.belief().flow;
  const double cosine = flow.normal.dot(beam(tracker.mount()));
  const RangeSample& latest = samples_[count - 1];
  if (std::isnan(unevenness) || cosine <= kLeastCosine) return;
  if (latest.stamp > std::max(before, horizon - kLongestSilence))
    scales_.push({latest.stamp, latest.range * cosine / start_up.distance()});

  distance_ = steady_scale() * start_up.distance();
  const double normal_variance = tracker.covariance().diagonal().segment<2>(slot::kNormal).sum();
  sigma_ = std::sqrt(square(kRangeScaleError) + square(kUnevenFactor * std::max(unevenness, scatter())) +
                     square(kOffsetError / distance_) + square(kRangeLag * flow.normal.dot(flow.divergence)) +
                     normal_variance * (1 / square(cosine) - 1));
  if (const std::optional<MetricGuess>& guess = start_up.guess(); guess && !std::isnan(distance_)) {
    const double fitted = tracker.camera().distance_ratio / guess->inverse_distance;
    is_contradicted_ = std::abs(std::log(distance_ / fitted)) > kRoughScale;
  }
}

double Rangefinder::steady_scale() const {
  std::array<double, 7> values{};
  if (scales_.size() < values.size()) return kUnknown;
  const std::size_t first = scales_.size() - values.size();
  if (now_ - scales_[first].stamp > kLongestRun) return kUnknown;
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = scales_[first + i].metres_per_unit;
  const double newest = values.back();
  std::ranges::sort(values);
  const double median = values[3];
  return std::max(values[5] - values[1], std::abs(newest - median)) < kSureScale * median ? median : kUnknown;
}

double Rangefinder::scatter() const {
  if (scales_.empty()) return 0;
  std::array<double, kKeptScales> kept{};
  const std::span values = std::span(kept).first(scales_.size());
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = scales_[i].metres_per_unit;
  std::ranges::sort(values);
  // By the half that lie closest together, so that boxes on a plane do not count while they are the fewer.
  const std::size_t half = values.size() / 2;
  double narrowest = HUGE_VAL;
  for (std::size_t i = 0; i + half < values.size(); ++i)
    narrowest = std::min(narrowest, values[i + half] / values[i]);
  return std::log(narrowest) / kQuartileRange;
}

void Rangefinder::correct(Filter& filter) {
  if (std::isnan(distance_) || is_contradicted_ || now_ - corrected_ < kAidEvery) return;
  corrected_ = now_;
  const auto predicted = plane_distance(filter.state(), filter.pose());
  const Matrix<1, kStateSize> d_state = predicted.d_state / predicted.value;
  const double variance = filter.variance_of(d_state);
  // As a ratio of inverse distances, in which the state is linear.
  const double residual = 1 - predicted.value / distance_;
  if (square(residual) > kThreeSigmas * (variance + square(sigma_))) {
    // A reading that is near may be right though the filter is sure that it is not.
    if (std::abs(std::log(distance_ / predicted.value)) < kRoughScale) filter.doubt_scale(kYield);
  } else if (variance > square(sigma_ / 2)) {  // its errors last, so more readings make it no surer than this
    filter.correct(d_state, residual, square(sigma_));
  }
}

ScaleCheck Rangefinder::check(const Filter& filter) const {
  if (std::isnan(distance_) || is_contradicted_) return {};
  return {distance_ * filter.planar_state().inverse_distance, sigma_};
}

std::optional<double> Rangefinder::trusted_distance() const {
  return !std::isnan(distance_) && sigma_ < kFairScale && !is_contradicted_ ? std::optional(distance_)
                                                                            : std::nullopt;
}

}  // namespace nadir::observers
