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

constexpr int kComparisons = 60;  // frames in a mean

constexpr double kRangeNoise = 0.01;  // relative
constexpr double kRangeLag = 0.06;    // s

/// A tile averages over steps that a beam falls into, and the error lasts from reading to reading.
constexpr double kUnevenFactor = 2;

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

void Rangefinder::read(const UnscaledFilter& unscaled, Time horizon, double unevenness) {
  const Time before = std::exchange(now_, horizon);
  distance_ = kUnknown;
  const std::size_t count = samples_.count_while([&](const RangeSample& s) { return s.stamp <= horizon; });
  if (count == 0) return;
  const Filter& tracker = unscaled.filter();
  const CameraFlow flow = tracker.belief().flow;
  const double cosine = flow.normal.dot(beam(tracker.mount()));
  const RangeSample& latest = samples_[count - 1];
  if (std::isnan(unevenness) || cosine <= kLeastCosine) return;
  if (latest.stamp > std::max(before, horizon - kLongestSilence))
    scales_.push({latest.stamp, latest.range * cosine / unscaled.distance()});

  distance_ = steady_scale() * unscaled.distance();
  const double normal_variance = tracker.covariance().diagonal().segment<2>(slot::kNormal).sum();
  sigma_ = std::sqrt(square(kRangeNoise) + square(kUnevenFactor * std::max(unevenness, scatter())) +
                     square(kRangeLag * flow.normal.dot(flow.divergence)) +
                     normal_variance * (1 / square(cosine) - 1));
}

void Rangefinder::compare(const Estimate& estimate) {
  if (std::isnan(distance_)) return;
  compared_ = std::min(compared_ + 1, kComparisons);
  log_ratio_ += (std::log(distance_ / estimate.distance) - log_ratio_) / compared_;
  ratio_sigma_ +=
      (std::hypot(sigma_, estimate.distance_sigma / estimate.distance) - ratio_sigma_) / compared_;
}

double Rangefinder::ratio() const { return compared_ < kComparisons ? kUnknown : std::exp(log_ratio_); }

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

std::optional<RangeFactor> Rangefinder::take() {
  if (std::isnan(distance_) || now_ - corrected_ < kAidEvery) return std::nullopt;
  corrected_ = now_;
  return RangeFactor{distance_, sigma_};
}

}  // namespace nadir::observers
