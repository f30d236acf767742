#include "observers/aids/factors.hpp"

#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {

void RangeFactor::correct(Filter& filter) const {
  constexpr double kOffsetSigma = 0.03;  // m; where it sits is not known
  if (filter.suspects().level(Suspect::kRangefinder) > 0) return;
  const FilterState& state = filter.state();
  const LinearisedPose pose = filter.pose();
  // The reading over the plane's distance, which is linear in the state.
  const double per_scale = distance / pose.value.distance_ratio;
  // What the beam meets on uneven ground errs one way, by half as much as it scatters.
  const double lasting = std::hypot(kOffsetSigma / distance, sigma / 2);
  StateRow d_state = pose.d_state.row(6) / -pose.value.distance_ratio;
  d_state[slot::kInverseDistance] += per_scale;
  d_state[slot::kRangeGain] = -1;
  d_state[slot::kRangeOffset] = -lasting;
  const double residual =
      1 + state.range_gain + lasting * state.range_offset - per_scale * state.inverse_distance;
  if (square(residual) < kThreeSigmas * (filter.variance_of(d_state) + square(sigma)))
    filter.correct(d_state, residual, square(sigma));
}

bool HeightFactor::fits(const Filter& filter) const {
  const auto predicted = imu_height(filter.state());
  return is_first || square(height - predicted.value) <
                         kThreeSigmas * (filter.variance_of(predicted.d_state) + walk_variance + variance);
}

void HeightFactor::correct(Filter& filter) const {
  if (is_first) filter.forget_height(height);
  const bool is_taken = fits(filter);
  filter.doubt(slot::kHeight, 1, walk_variance);
  const auto predicted = imu_height(filter.state());
  if (is_taken) filter.correct(predicted.d_state, height - predicted.value, variance);
}

}  // namespace nadir::observers
