#include "observers/barometer.hpp"

#include <cmath>
#include <utility>

namespace nadir::observers {
namespace {

constexpr Time kCorrectEvery = std::chrono::milliseconds(250);
constexpr double kSigma = 0.3;  // m, of the mean over that time
constexpr double kWalk = 0.06;  // m/sqrt(s); weather, and the sensor warming up
constexpr double kLag = 0.2;    // s, the mean's own included
constexpr double kGate = 3.5;   // sigmas
/// The share of the airspeed's pressure that reaches the sensor.
constexpr double kDynamicShare = 0.2;
/// Air 10 K off the standard stretches heights by this much, so a surer filter has nothing to learn.
constexpr double kScaleError = 0.035;

/// In the standard atmosphere, m.
double height_at(double pressure) { return 44'330 * (1 - std::pow(pressure / 101'325, 0.190263)); }

}  // namespace

bool Barometer::add(const PressureSample& sample) {
  const bool is_air = sample.pressure >= kLowestPressure && sample.pressure <= kHighestPressure;
  if (!is_air || (!samples_.empty() && sample.stamp <= samples_.back().stamp)) return false;
  samples_.push(sample);
  return true;
}

void Barometer::correct(Filter& filter, Time horizon) {
  if (samples_.empty() || horizon - corrected_ < kCorrectEvery) return;
  const auto count_until = [&](Time time) {
    return samples_.count_while([&](const PressureSample& s) { return s.stamp <= time; });
  };
  const std::size_t first = count_until(horizon - kCorrectEvery);
  const std::size_t end = count_until(horizon);
  if (first == end) return;
  double height = 0;
  for (std::size_t i = first; i < end; ++i)
    height += height_at(samples_[i].pressure) / static_cast<double>(end - first);

  const double seconds = to_seconds(horizon - std::exchange(corrected_, horizon));
  const Vector3 velocity = filter.state().velocity / filter.state().inverse_distance;
  const double dynamic = kDynamicShare *
                         (velocity.squaredNorm() - square(std::exchange(speed_, velocity.norm()))) /
                         (2 * kGravity);
  if (filter.scale_sigma() < kScaleError) {
    forget();
    return;
  }
  if (misses_ >= kMostMisses) filter.forget_height(height);
  filter.doubt_height(square(kWalk) * seconds + square(dynamic));

  const auto predicted = imu_height(filter.state());
  const double residual = height - predicted.value;
  const double variance = square(kSigma) + square(kLag * velocity.dot(filter.state().up.vector()));
  const bool fits = square(residual) < square(kGate) * (filter.variance_of(predicted.d_state) + variance);
  misses_ = fits ? 0 : misses_ + 1;
  if (fits) filter.correct(predicted.d_state, residual, variance);
}

}  // namespace nadir::observers
