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

std::optional<HeightFactor> Barometer::take(Filter& filter, Time horizon) {
  const FilterState& state = filter.state();
  if (state.inverse_distance * kGroundEffectHeight > 1) {
    forget();
    return std::nullopt;
  }
  if (samples_.empty() || horizon - corrected_ < kAidEvery) return std::nullopt;
  const double height = height_at(pressure(horizon));
  if (std::isnan(height)) return std::nullopt;
  const Vector3 velocity = state.velocity / state.inverse_distance;
  const double seconds = to_seconds(horizon - std::exchange(corrected_, horizon));
  const double dynamic =
      dynamic_height(velocity.norm()) - dynamic_height(std::exchange(speed_, velocity.norm()));
  if (std::hypot(filter.scale_sigma(), filter.scale_bias()) < kHeightScaleError) {
    misses_ = kMostMisses;
    check_scale(filter, {horizon, height, imu_height(state).value, speed_});
    return std::nullopt;
  }
  anchor_.reset();
  const HeightFactor factor{height,
                            square(kSigma) + square(to_seconds(kAidEvery) * velocity.dot(state.up.vector())),
                            square(kWalk) * seconds + square(dynamic), misses_ >= kMostMisses};
  misses_ = factor.fits(filter) ? 0 : misses_ + 1;
  return factor;
}

std::optional<Barometer::Distance> Barometer::find_distance(const UnscaledFilter& unscaled,
                                                            const Filter& vague, Time horizon) {
  constexpr Time kLongestClimb = std::chrono::seconds(10);
  constexpr double kTiltSigma = 0.1;  // rad
  const double height = samples_.empty() ? kUnknown : height_at(pressure(horizon));
  if (std::isnan(height)) return std::nullopt;
  const UnscaledPose pose = unscaled.pose();
  if (!foot_ || horizon - foot_->stamp > kLongestClimb)
    foot_ = {horizon, height, pose.centre, unscaled.distance()};
  const Vector3 travel = pose.centre - foot_->centre;
  const double rise = travel.dot(pose.path_from_camera * vague.camera().key_from_camera.conjugate() *
                                 vague.state().up.vector());
  const double climb = height - foot_->height;
  const double metres_per_unit = climb / rise;
  const double variance =
      (2 * square(kSigma) + square(kWalk) * to_seconds(horizon - foot_->stamp)) / square(climb) +
      (square(kTiltSigma) * (travel.squaredNorm() - square(rise)) +
       square(kHeightScaleError / 2 * foot_->distance)) /
          square(rise);
  if (!(variance < square(kFairScale)) || metres_per_unit * foot_->distance < kGroundEffectHeight)
    return std::nullopt;
  foot_.reset();
  return Distance{metres_per_unit * unscaled.distance(), std::sqrt(variance)};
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
  if (error < kLostScale * climb)
    filter.doubt(slot::kInverseDistance, 1, square(error / climb * filter.state().inverse_distance));
  anchor_.reset();
}

}  // namespace nadir::observers
