#include "observers/filter/image_noise.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// At first the memory is this share of the age, as the first residuals are those of a filter that is far
/// off.
constexpr double kRecentShare = 0.25;
constexpr double kLongestCorrelationSeconds = 0.5;
/// Residuals show only the errors that no motion explains; twice as much is taken to hide in the motion.
constexpr double kUnseenErrors = 3;
/// Beyond this the gyroscope is at fault. Trusting the images less would only lengthen the residuals.
constexpr double kLargestFactor = 100;

}  // namespace

double ImageNoise::inflation() const {
  const double correlation = std::clamp(paired_product_ / paired_power_, 0.0, 0.999);
  const double frames_per_sample = std::min((1 + correlation) / (1 - correlation),
                                            std::max(kLongestCorrelationSeconds / frame_seconds_, 1.0));
  // Errors that look like motion leave no residual. They are taken to last as long as the filter remembers.
  return std::max({std::min(kUnseenErrors * power_ / expected_, kLargestFactor) * frames_per_sample,
                   kSwingSeconds / frame_seconds_, 1.0});
}

void ImageNoise::learn(const ViewVector& residual, const ViewMatrix& information, double expected,
                       double seconds) {
  age_ += seconds;
  const double share =
      std::min(seconds / std::clamp(kRecentShare * age_, 1e-9, kMemorySeconds), kRecentShare);
  const auto blend = [share](double& mean, double value) { mean += share * (value - mean); };
  const ViewVector weighted = times(information, residual);
  const double power = residual.dot(weighted);
  blend(power_, power);
  blend(expected_, std::max(expected, 1.0));
  blend(frame_seconds_, seconds);
  if (has_last_) {
    const double pair = (power + last_.dot(times(information, last_))) / 2;
    blend(paired_power_, pair + 1e-9);
    blend(paired_product_, last_.dot(weighted));
  }
  last_ = residual;
  has_last_ = true;
}

}  // namespace nadir::observers
