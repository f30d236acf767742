#include "observers/filter/scale_evidence.hpp"

#include <algorithm>
#include <cmath>

#include "observers/geometry.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

ScaleEvidence::Update ScaleEvidence::weigh(const Frame& frame, const ProcessNoise::Sensors& sensors) {
  constexpr double kLeastSignal = 0.05;
  constexpr double kTakeBackSigma = 0.2;  // relative
  constexpr double kCaution = 1.4;        // by which the bias is overstated where it decides what counts
  const double information = std::max(1 / frame.plain.variance - 1 / frame.variance, 0.0);
  // The noise's is a random draw, and so gets the longer mean.
  const double kept = std::exp(-frame.seconds / (2 * kMemorySeconds));
  const double ratio = noise_information_.next(frame.noise_information, kept) /
                       (information_.next(information, square(kept)) + 1e-12);
  const double noise = std::min(sensors.real_share * ratio, 1.0);
  const double bias = kCaution * (sensors.doubtful_share + kTakeBackSigma * sensors.real_share) * ratio /
                      std::max(1 - noise, kLeastSignal);
  const double weight = frame.unaided_variance / (frame.unaided_variance + square(bias));

  const double pull = weight * (frame.plain.step / frame.plain.variance + noise * information);
  const double pull_bias =
      weight * std::hypot(sensors.doubtful_share, kCaution * kTakeBackSigma * sensors.real_share) * ratio *
      information;
  const double variance = 1 / (1 / frame.variance + weight * (1 - noise) * information);
  bias_ = std::min(variance * (bias_ / frame.variance + pull_bias), kLostScale);
  pull_ = kept * pull_ + pull;
  pull_variance_ = square(kept) * pull_variance_ + weight * information;
  pull_bias_ = kept * pull_bias_ + pull_bias;
  return {variance, variance * pull};
}

double ScaleEvidence::forgetting_rate(double sigma) const {
  constexpr double kGate = 6;
  constexpr double kFastest = 6;  // 1/s
  if (sigma > std::min(std::abs(pull_) / (pull_variance_ + 1), kFairScale)) return 0;
  const double surprise = square(pull_) / (pull_variance_ + square(2 * pull_bias_) + 1);
  return std::clamp(2 * (surprise / kGate - 1), 0.0, kFastest);
}

}  // namespace nadir::observers
