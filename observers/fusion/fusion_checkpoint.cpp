// What the fusion hands to a new estimator, and takes from an old one.

#include <cmath>
#include <utility>

#include "observers/fusion/fusion.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

std::optional<Checkpoint> Fusion::checkpoint(const Estimate& estimate) const {
  if (!life_.is_filter_in_use() || !is_healthy() || !is_matched_) return std::nullopt;
  const FilterState& state = filter_.value().state();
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
}

void Fusion::recall_distance(const ImuHistory& imu, double height) {
  constexpr double kUnseenSpeed = 1;    // m/s, beyond the last known
  constexpr double kHeightSigma = 0.3;  // m
  const bool is_due =
      resumed_ && is_matched_ && stamp_ - begun_ >= Lifecycle::kWarmUp && start_up().follows_images();
  if (!is_due || std::exchange(has_recalled_, true) || bridge_.value().has_outset()) return;
  const double age = to_seconds(stamp_ - resumed_->stamp);
  const double travel = (resumed_->speed + kUnseenSpeed) * age;
  const double distance = resumed_->distance + (std::isnan(height) ? 0 : height);
  // Unseen ground rises or falls with the root of the travel.
  const double variance = square(resumed_->distance_sigma) + square(kFairScale) * distance * travel +
                          square(std::isnan(height) ? kUnseenSpeed * age : kHeightSigma);
  if (age < 0 || distance <= 0 || variance > square(kRoughScale * distance)) return;
  // The bridge so far has been pulled towards a distance of zero.
  begin_bridge(imu);
  bridge_->recall(distance / start_up().tracker().camera().distance_ratio, std::sqrt(variance) / distance,
                  resumed_->accelerometer_bias);
}

}  // namespace nadir::observers
