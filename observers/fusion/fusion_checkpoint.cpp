// What the fusion hands to a new estimator, and takes from an old one.

#include <cmath>
#include <utility>

#include "observers/fusion/fusion.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

std::optional<Checkpoint> Fusion::checkpoint(const Estimate& estimate) const {
  if (!was_filtered_ || !is_healthy() || matched_ != stamp_) return std::nullopt;
  const FilterState& state = filter().value().state();
  return Checkpoint{stamp_,
                    estimate.distance,
                    estimate.distance_sigma,
                    estimate.velocity.norm(),
                    kUnknown,
                    state.gyroscope_bias,
                    state.accelerometer_bias,
                    state.time_offset,
                    state.body_from_camera,
                    state.optics};
}

void Fusion::resume(const Checkpoint& checkpoint) {
  resumed_ = checkpoint;
  timing_.offset = checkpoint.time_offset;
  memory_ = {checkpoint.stamp, checkpoint.distance, checkpoint.distance_sigma, checkpoint.speed,
             checkpoint.accelerometer_bias};
}

void Fusion::recall(MetricPrior& prior) const {
  constexpr double kUnseenSpeed = 1;    // m/s, beyond the last known
  constexpr double kHeightSigma = 0.3;  // m
  if (!memory_) return;
  const double climb = resumed_ ? climb_ : kUnknown;
  const double age = to_seconds(stamp_ - memory_->stamp);
  const double travel = (memory_->speed + kUnseenSpeed) * age;
  const double distance = memory_->distance + (std::isnan(climb) ? 0 : climb);
  // Unseen ground rises or falls with the root of the travel.
  const double variance = square(memory_->sigma) + square(kFairScale) * distance * travel +
                          square(std::isnan(climb) ? kUnseenSpeed * age : kHeightSigma);
  if (age < 0 || distance <= 0 || variance > square(kRoughScale * distance)) return;
  prior.inverse_distance = 1 / distance;
  prior.scale_sigma = std::sqrt(variance) / distance;
  if (prior.accelerometer_bias.isZero()) prior.accelerometer_bias = memory_->accelerometer_bias;
}

}  // namespace nadir::observers
