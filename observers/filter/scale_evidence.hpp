#pragma once

#include "observers/filter/process_noise.hpp"

namespace nadir::observers {

/// Decides how much of what a frame says about the scale is believed. All is relative to the inverse
/// distance.
///
/// Noise in the accelerometer is motion that the images do not show, so it passes for a measurement that the
/// ground is infinitely far. That much is taken back. What is left of it is a bias that no averaging removes,
/// so a frame counts only while the scale is less sure than that bias.
class ScaleEvidence {
 public:
  struct Update {
    double variance = 0;
    double step = 0;
  };
  struct Frame {
    double seconds = 0;
    double variance = 0;           ///< before it
    double unaided_variance = 0;   ///< the same without the rangefinder
    Update plain;                  ///< by a Kalman correction
    double noise_information = 0;  ///< what the accelerometer's noise alone would have given
  };

  Update weigh(const Frame& frame, const ProcessNoise::Sensors& sensors);
  /// An aid has left this share of the scale's variance.
  void dilute(double share) { bias_ *= share; }

  /// The sigma of what the noise has done to the scale.
  [[nodiscard]] double bias() const { return bias_; }
  /// The share by which the scale's variance is to grow in a second, since its steps keep to one side. It
  /// grows until it covers the error that those steps point to.
  [[nodiscard]] double forgetting_rate(double sigma) const;

 private:
  /// A mean whose older values fade.
  struct Mean {
    double sum = 0;
    double count = 0;

    double next(double value, double kept) { return (sum = kept * sum + value) / (count = kept * count + 1); }
  };

  Mean information_;
  Mean noise_information_;
  double bias_ = 0;
  // Fading sums of the log-likelihood's slope, of its variance and of what noise may have added to it.
  double pull_ = 0;
  double pull_variance_ = 0;
  double pull_bias_ = 0;
};

}  // namespace nadir::observers
