#include "observers/inertial/quiet_signal.hpp"

#include <algorithm>

#include "algebra/gates.hpp"
#include "observers/inertial/white_noise.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

Vector3 QuietSignal::next(const Vector3& measured, double seconds) {
  if (count_ == 0) mean_ = earlier_ = last_ = measured;
  ++count_;

  // Motion is smooth from frame to frame, so the second difference is mostly noise.
  if (count_ > 2) {
    const double share = std::min(std::max(seconds / kMemorySeconds, 1 / (count_ - 2)), 1.0);
    noise_ += share * ((measured - 2 * last_ + before_last_).squaredNorm() / 6 - noise_);
    swing_ += share * ((measured - mean_).squaredNorm() - swing_);
  }
  // A single value counts too, if it is far above the noise.
  const Vector3 news = measured - earlier_;
  Vector3 quiet =
      earlier_ + std::max(1 - kFourSigmas * noise_ / std::max(swing_, news.squaredNorm()), 0.0) * news;

  earlier_ += seconds / (seconds + kSmoothSeconds) * (last_ - earlier_);
  mean_ += seconds / (seconds + kSwingSeconds) * (measured - mean_);
  before_last_ = last_;
  last_ = measured;
  return quiet;
}

void QuietSignal::shift(const Vector3& change) {
  for (Vector3* value : {&earlier_, &mean_, &last_, &before_last_}) *value += change;
}

}  // namespace nadir::observers
