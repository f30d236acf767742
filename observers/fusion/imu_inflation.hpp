#pragma once

#include <cmath>

#include "observers/geometry.hpp"

namespace nadir::observers {

/// Learns how much worse a sensor of the IMU is in flight than its calibration says. Vibration, errors of
/// gain and a wrong lever arm all show as corrections that add up to more than the filter expects.
class ImuInflation {
 public:
  /// The factor on the variances, at least 1.
  [[nodiscard]] double value() const { return std::exp(log_inflation_); }

  /// The length by which the last corrections add up to more than three times what the filter expected.
  [[nodiscard]] double excess() const;

  /// `variance` is what the filter expected of the correction's squared length.
  void learn(const Vector3& correction, double variance, double seconds);

 private:
  double log_inflation_ = 0;
  Vector3 sum_ = Vector3::Zero();
  double expected_ = 1e-12;
};

}  // namespace nadir::observers
