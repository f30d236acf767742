#include "observers/inertial/white_noise.hpp"

#include <algorithm>

namespace nadir::observers {

void WhiteNoise::add(const Vector3& value, double seconds) {
  constexpr double kGain = 20;  // of the third difference, on the variance
  const Vector3 difference = value - 3 * (last_[0] - last_[1]) - last_[2];
  last_ = {value, last_[0], last_[1]};
  if (++count_ <= 3) return;
  const double share = std::min(std::max(seconds / kMemorySeconds, 1 / (count_ - 3)), 1.0);
  variances_ += share * (difference.cwiseAbs2() / kGain - variances_);
}

double WhiteNoise::variance() const { return variances_.minCoeff(); }

}  // namespace nadir::observers
