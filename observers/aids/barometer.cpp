#include "observers/aids/barometer.hpp"

#include <cmath>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kSigma = 0.3;  // m, of the mean between two readings
constexpr double kWalk = 0.06;  // m/sqrt(s); weather, and the sensor warming up
/// m. Below it the downwash raises the pressure, by as much as a metre's descent.
constexpr double kGroundEffectHeight = 1.2;
/// The share of the airspeed's pressure that reaches the sensor.
constexpr double kDynamicShare = 0.2;
/// Air 10 K off the standard stretches heights by this much, so a surer filter has nothing to learn.
constexpr double kHeightScaleError = 0.035;

double dynamic_height(double speed) { return kDynamicShare * square(speed) / (2 * kGravity); }

}  // namespace

bool Barometer::add(const PressureSample& sample) {
  const bool is_air = sample.pressure >= kLowestPressure && sample.pressure <= kHighestPressure;
  if (!is_air || (!samples_.empty() && sample.stamp <= samples_.back().stamp)) return false;
  samples_.push(sample);
  return true;
}

double Barometer::height_at(double pressure) { return 44'330 * (1 - std::pow(pressure / 101'325, 0.190263)); }

double Barometer::pressure(Time horizon) const {
  const auto count_until = [&](Time time) {
    return samples_.count_while([&](const PressureSample& s) { return s.stamp <= time; });
  };
  const std::size_t first = count_until(horizon - kAidEvery);
  const std::size_t end = count_until(horizon);
  double sum = 0;
  for (std::size_t i = first; i < end; ++i) sum += samples_[i].pressure;
  return first == end ? kUnknown : sum / static_cast<double>(end - first);
}

std::optional<Barometer::Reading> Barometer::read(Time horizon, const Vector3& velocity, const Vector3& up) {
  if (samples_.empty() || horizon - corrected_ < kAidEvery) return std::nullopt;
  const double height = height_at(pressure(horizon));
  if (std::isnan(height)) return std::nullopt;
  const double seconds = to_seconds(horizon - std::exchange(corrected_, horizon));
  const double dynamic =
      dynamic_height(velocity.norm()) - dynamic_height(std::exchange(speed_, velocity.norm()));
  return Reading{height, square(kSigma) + square(to_seconds(kAidEvery) * velocity.dot(up)),
                 square(kWalk) * seconds + square(dynamic)};
}

void Barometer::correct(Bridge& bridge, Time horizon) {
  forget();
  if (samples_.empty()) return;
  if (bridge.clearance() < kGroundEffectHeight) {
    bridge.forget_height();
  } else if (const std::optional<Reading> reading = read(horizon, bridge.velocity(), Vector3::UnitZ())) {
    bridge.correct_height(reading->height, reading->variance, reading->walk_variance);
  }
}

void Barometer::correct(Filter& filter, Time horizon) {
  const FilterState& state = filter.state();
  if (state.inverse_distance * kGroundEffectHeight > 1) {
    forget();
    return;
  }
  const std::optional<Reading> reading =
      read(horizon, state.velocity / state.inverse_distance, state.up.vector());
  if (!reading) return;
  const auto& [height, variance, walk_variance] = *reading;
  if (std::hypot(filter.scale_sigma(), filter.linearisation_sigma()) < kHeightScaleError) {
    misses_ = kMostMisses;
    check_scale(filter, {horizon, height, imu_height(filter.state()).value, speed_});
    return;
  }
  anchor_.reset();

  if (misses_ >= kMostMisses) filter.forget_height(height);
  filter.doubt_height(walk_variance);

  const auto predicted = imu_height(filter.state());
  const double residual = height - predicted.value;
  const bool fits = square(residual) < kThreeSigmas * (filter.variance_of(predicted.d_state) + variance);
  misses_ = fits ? 0 : misses_ + 1;
  if (fits) filter.correct(predicted.d_state, residual, variance);
}

void Barometer::check_scale(Filter& filter, const Heights& now) {
  constexpr Time kLongestClimb = std::chrono::seconds(60);
  if (!anchor_ || now.stamp - anchor_->stamp > kLongestClimb) anchor_ = now;
  const double climb = std::abs(now.estimated - anchor_->estimated);
  const double error = std::abs(now.measured - anchor_->measured - (now.estimated - anchor_->estimated));
  const double sigma = std::sqrt(2 * square(kSigma) + square(kWalk) * to_seconds(now.stamp - anchor_->stamp) +
                                 square(dynamic_height(now.speed) - dynamic_height(anchor_->speed)));
  disputes_ = error > 2 * std::hypot(sigma, kHeightScaleError * climb) ? disputes_ + 1 : 0;
  if (disputes_ < kMostMisses) return;
  // More is a door or a downdraught.
  if (error < kLostScale * climb) filter.doubt_scale(error / climb);
  anchor_.reset();
}

}  // namespace nadir::observers
