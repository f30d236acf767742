#include "observers/inertial/quiet_signal.hpp"

#include <algorithm>

namespace nadir::observers {

Vector3 QuietSignal::next(const Vector3& measured, double seconds, Daring daring) {
  constexpr double kMemorySeconds = 0.04;
  constexpr double kNoiseMemorySeconds = 1;
  constexpr double kNoiseMargin = 15;          // in variances
  constexpr double kChanceCorrelation = 0.15;  // two sigmas, for three axes over that memory
  if (count_ == 0) mean_ = earlier_ = last_ = quiet_ = measured;
  ++count_;

  // Motion is smooth from frame to frame, so the second difference is mostly noise.
  const Vector3 news = measured - earlier_;
  if (count_ > 2) {
    const double share = std::min(std::max(seconds / kNoiseMemorySeconds, 1 / (count_ - 2)), 1.0);
    noises_ += share * ((measured - 2 * last_ + before_last_).cwiseAbs2() / 6 - noises_);
    news_ += share * ((measured - mean_).squaredNorm() - news_);
  }
  const double noise = daring.takes_rocking ? 3 * noises_.minCoeff() : noises_.sum();
  const double signal = std::max(news_, daring.takes_steps ? news.squaredNorm() : 0);
  Vector3 quiet = earlier_ + std::max(1 - kNoiseMargin * noise / signal, 0.0) * news;

  const double by_chance = kChanceCorrelation * std::sqrt(power_ * real_power_);
  if (power_ > 0)
    fidelity_ = std::clamp((agreement_ - by_chance) / ((1 - kChanceCorrelation) * power_), 0.0, 1.0);
  const double kept = std::max(1 - seconds / kNoiseMemorySeconds, 0.0);
  agreement_ = kept * agreement_ + (quiet - quiet_).dot(measured - last_);
  power_ = kept * power_ + (quiet - quiet_).squaredNorm();
  real_power_ = kept * real_power_ + (measured - last_).squaredNorm();
  quiet_ = quiet;
  earlier_ += seconds / (seconds + kMemorySeconds) * (last_ - earlier_);
  mean_ += seconds / (seconds + baseline_seconds_) * (measured - mean_);
  before_last_ = last_;
  last_ = measured;
  return quiet;
}

double QuietSignal::missed_change(const Vector3& measured) const {
  // The difference of two values has twice the noise of three quiet axes, and is taken to two sigmas.
  return (1 - fidelity_) * std::max(square(jump(measured)) - 4 * 2 * 3 * noises_.minCoeff(), 0.0);
}

void QuietSignal::shift(const Vector3& change) {
  for (Vector3* value : {&earlier_, &mean_, &last_, &before_last_, &quiet_}) *value += change;
}

}  // namespace nadir::observers
