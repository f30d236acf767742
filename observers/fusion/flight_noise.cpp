#include "observers/fusion/flight_noise.hpp"

#include <algorithm>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// Calibrations are made at rest; in flight, vibration and scale errors add to the noise.
constexpr double kImuNoiseFactor = 1.5;
/// sqrt(s). Its gains and axes are off by a part of a percent, and a turn lasts about a second.
constexpr double kGyroscopeGainNoise = 0.001;

// Noise shows at once from frame to frame. So do tones, which cancel over time, so only so many times a
// sensor's variance are believed.
constexpr double kMostRateInflation = 16;
constexpr double kMostForceInflation = 4;

constexpr double kClippingSeconds = 3.5;

constexpr double kLargestJolt = 4;  // m/s^2; rotors change their thrust by no more from one frame to the next
constexpr double kKnockSeconds = 0.01;  // of such a jolt, which the samples may miss
/// 1/s. The images' lasting errors move the velocity by this much, which high up is no fault of the
/// accelerometer.
constexpr double kSlowFlowSigma = 0.0005;

// The sigma of the share of the accelerometer's noise that is real: of the stated noise, and of any more.
constexpr double kDoubtfulShare = 0.15;
constexpr double kDoubtfulExcess = 0.35;
/// The real noise is what the samples show, times this power of the corrections' inflation.
constexpr double kUnsampledPower = 0.3;
/// See NoiseMeter. To take back more noise than there is makes the speed too low, so less is taken to hide.
constexpr double kLikelyHidden = 5;
/// The images' variance is inflated, so a filter's corrections have less power than its IMU's noise calls
/// for.
constexpr double kSurpriseFactor = 1.3;
constexpr double kSurpriseSeconds = 1.5;  // over which that power is measured
constexpr double kLargestRealShare = 2;

}  // namespace

double ImuInflation::excess() const {
  return std::sqrt(std::max(sum_.squaredNorm() - kThreeSigmas * expected_, 0.0));
}

double ImuInflation::learn(const Vector3& correction, double variance, double seconds) {
  constexpr double kRate = 0.5;      // 1/s
  constexpr double kReliefRate = 6;  // 1/s; it falls quickly once the corrections have under half their power
  constexpr double kLargestLogInflation = 6;

  const double kept = std::exp(-seconds / kSwingSeconds);
  sum_ = kept * sum_ + correction;
  expected_ = square(kept) * expected_ + variance;
  const double surprise = std::min<double>(sum_.squaredNorm() / expected_, kThreeSigmas);
  usual_surprise_ += std::min(seconds / kMemorySeconds, 1.0) * (surprise - usual_surprise_);
  const double relief = kReliefRate * std::max(0.5 - usual_surprise_, 0.0);
  log_inflation_ =
      std::clamp(log_inflation_ + seconds * (kRate * (surprise - 1) - relief), 0.0, kLargestLogInflation);
  return surprise;
}

FlightNoise::FlightNoise(const ImuNoise& stated)
    : stated_{kImuNoiseFactor * stated.gyroscope, kImuNoiseFactor * stated.gyroscope_walk,
              kImuNoiseFactor * stated.accelerometer, kImuNoiseFactor * stated.accelerometer_walk} {}

void FlightNoise::measure(const ImuHistory& imu, Time exposure) {
  meter_.measure(imu, exposure);
  // A scale that was learned while an axis clipped stays wrong after the clipping has stopped.
  clipped_share_ = std::max(imu.clipped_shares(exposure).maxCoeff(),
                            clipped_share_ * std::exp(-frame_seconds_ / kClippingSeconds));
  knock_ = 0;
  const Time until = imu.last_until(exposure).stamp;
  if (!last_) last_ = imu.mean(until - kLongestSilence, until);
  if (until <= last_->stamp) return;
  const ImuSample mean = imu.mean(last_->stamp, until);
  frame_seconds_ = to_seconds(until - last_->stamp);
  const double jolt = (mean.specific_force - last_->specific_force).norm();
  if (jolt > kLargestJolt + 4 * std::sqrt(2 * force_noise_.variances().sum())) knock_ = jolt * kKnockSeconds;
  rate_noise_.add(mean.rate, frame_seconds_);
  force_noise_.add(mean.specific_force, frame_seconds_);
  last_ = {until, mean.rate, mean.specific_force};
}

void FlightNoise::learn_gyroscope(const Filter::Correction& correction, double seconds) {
  gyroscope_.learn(correction.attitude_step, correction.attitude_variance, seconds);
}

void FlightNoise::learn_accelerometer(const Filter::Correction& correction, double distance, bool has_scale,
                                      double seconds) {
  const double variance = correction.velocity_variance + 2 * square(kSlowFlowSigma) * seconds / kSwingSeconds;
  const double surprise =
      accelerometer_.learn(correction.velocity_step * distance, variance * square(distance), seconds);
  surprise_ = has_scale ? std::lerp(surprise_, surprise, seconds / kSurpriseSeconds) : 1;
}

void FlightNoise::forgive_accelerometer(double above) {
  if (accelerometer_.value() > above) accelerometer_ = {};
}

ProcessNoise FlightNoise::process_noise() const {
  ImuNoise imu = white_noise();
  const auto measured = [&](double variance, double density, double most) {
    return std::clamp(variance * frame_seconds_ / square(density), 1.0, most);
  };
  const double inflation = std::max(accelerometer_.value(), measured(force_noise_.variances().mean(),
                                                                     imu.accelerometer, kMostForceInflation));
  imu.accelerometer *= std::sqrt(inflation);
  imu.gyroscope *= std::sqrt(measured(rate_noise_.variance(), imu.gyroscope, kMostRateInflation));
  // Corrections leave the gyroscope's white noise alone, or a narrow lens's sideways moves would pass for
  // turns. The walk of the accelerometer's bias stays too, since it would take up the slow motion that gives
  // a true scale.
  imu.gyroscope_walk *= std::sqrt(gyroscope_.value());
  // Quick motion passes for noise in the samples, and the images' errors do in the corrections. So the lesser
  // counts.
  const double sampled =
      square(meter_.at_least({0, 0, 0, 0}, kLikelyHidden).accelerometer / imu.accelerometer) *
      std::pow(accelerometer_.value(), kUnsampledPower);
  return {{imu, kGyroscopeGainNoise * std::sqrt(gyroscope_.value()),
           std::min({sampled, kSurpriseFactor * surprise_, kLargestRealShare}),
           kDoubtfulShare + kDoubtfulExcess * (1 - 1 / inflation), clipped_share_},
          jitter_.sigma(),
          knock_,
          // Corrections that keep to one side are what a step of the bias calls for.
          square(accelerometer_.excess() / kSwingSeconds) * std::min(frame_seconds_ / kSwingSeconds, 1.0)};
}

}  // namespace nadir::observers
