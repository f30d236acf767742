#include "observers/fusion/imu_inflation.hpp"

#include <algorithm>

#include "observers/tolerances.hpp"

namespace nadir::observers {

double ImuInflation::excess() const {
  return std::sqrt(std::max(sum_.squaredNorm() - kThreeSigmas * expected_, 0.0));
}

void ImuInflation::learn(const Vector3& correction, double variance, double seconds) {
  constexpr double kRate = 0.5;  // 1/s
  constexpr double kLargestLogInflation = 6;

  const double kept = std::exp(-seconds / kSwingSeconds);
  sum_ = kept * sum_ + correction;
  expected_ = square(kept) * expected_ + variance;
  const double surprise = std::min<double>(sum_.squaredNorm() / expected_, kThreeSigmas);
  log_inflation_ = std::clamp(log_inflation_ + kRate * seconds * (surprise - 1), 0.0, kLargestLogInflation);
}

}  // namespace nadir::observers
