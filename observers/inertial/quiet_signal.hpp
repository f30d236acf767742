#pragma once

#include <algorithm>

#include "observers/geometry.hpp"

namespace nadir::observers {

/// An IMU signal for use in a Jacobian.
///
/// The innovation holds the latest samples' noise. If the Jacobian held it too, the filter would see a
/// correlation that is not motion: in a hover the distance would come out several percent long, and the time
/// offset would drift. So this gives the mean of earlier values, and adds the latest only as far as the
/// signal stands above the noise.
class QuietSignal {
 public:
  /// What counts as signal is the departure from the mean over `baseline_seconds`.
  explicit QuietSignal(double baseline_seconds) : baseline_seconds_(baseline_seconds) {}

  Vector3 next(const Vector3& measured, double seconds) {
    constexpr double kMemorySeconds = 0.04;
    constexpr double kNoiseMemorySeconds = 1;
    constexpr double kNoiseMargin = 15;  // in variances
    if (count_ == 0) mean_ = earlier_ = last_ = measured;
    ++count_;

    // Motion is smooth from frame to frame, so the second difference is mostly noise.
    const Vector3 news = measured - earlier_;
    if (count_ > 2) {
      const double share = std::min(std::max(seconds / kNoiseMemorySeconds, 1 / (count_ - 2)), 1.0);
      noise_ += share * ((measured - 2 * last_ + before_last_).squaredNorm() / 6 - noise_);
      news_ += share * ((measured - mean_).squaredNorm() - news_);
    }
    Vector3 quiet = earlier_ + std::max(1 - kNoiseMargin * noise_ / news_, 0.0) * news;

    earlier_ += seconds / (seconds + kMemorySeconds) * (last_ - earlier_);
    mean_ += seconds / (seconds + baseline_seconds_) * (measured - mean_);
    before_last_ = last_;
    last_ = measured;
    return quiet;
  }

  /// The squared length of one value's noise.
  [[nodiscard]] double noise() const { return noise_; }
  /// For a signal that is now known to have been that much larger all along.
  void shift(const Vector3& change) {
    for (Vector3* value : {&earlier_, &mean_, &last_, &before_last_}) *value += change;
  }
  void restart() { count_ = 0; }

 private:
  double baseline_seconds_;
  Vector3 earlier_ =
      Vector3::Zero();  // leaves out the last value too, whose noise is still in the innovation
  Vector3 mean_ = Vector3::Zero();
  Vector3 last_ = Vector3::Zero();
  Vector3 before_last_ = Vector3::Zero();
  double noise_ = 0;
  double news_ = 1e-30;
  double count_ = 0;
};

}  // namespace nadir::observers
