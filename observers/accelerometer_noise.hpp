#pragma once

#include <algorithm>
#include <cmath>

#include "observers/geometry.hpp"

namespace nadir::observers {

/// Learns how much worse the accelerometer is in flight than its calibration says. Vibration, scale errors
/// and a wrong lever arm all show as corrections of the velocity that add up to more than the filter expects.
class AccelerometerNoise {
 public:
  /// The factor on the variances, at least 1.
  [[nodiscard]] double inflation() const { return std::exp(log_inflation_); }

  /// `correction` is in m/s, and `variance` is what the filter expected of its squared length.
  void learn(const Vector3& correction, double variance, double seconds) {
    constexpr double kSumSeconds = 0.5;
    constexpr double kRate = 0.5;  // 1/s
    // The stated image noise is generous, so a sound filter needs less correction than it expects.
    constexpr double kUsualRatio = 0.7;
    constexpr double kLargestSurprise = 6;
    constexpr double kLargestLogInflation = 6;

    const double kept = std::exp(-seconds / kSumSeconds);
    sum_ = kept * sum_ + correction;
    expected_ = square(kept) * expected_ + variance;
    const double surprise = std::min(sum_.squaredNorm() / (kUsualRatio * expected_), kLargestSurprise);
    log_inflation_ = std::clamp(log_inflation_ + kRate * seconds * (surprise - 1), 0.0, kLargestLogInflation);
  }

 private:
  Vector3 sum_ = Vector3::Zero();
  double expected_ = 1e-12;
  double log_inflation_ = 0;
};

}  // namespace nadir::observers
