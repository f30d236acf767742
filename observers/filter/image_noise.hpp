#pragma once

#include "observers/scene/view.hpp"

namespace nadir::observers {

/// Learns, from what a filter's corrections leave unexplained, how far the measured views can be trusted.
/// Lens, shutter and relief errors last for many frames, so the size of the residuals is not enough:
/// their correlation says how many frames are worth one independent measurement.
class ImageNoise {
 public:
  /// The factor on a measurement's stated covariance.
  [[nodiscard]] double inflation() const;

  /// The residuals' power over what the stated covariance explains.
  [[nodiscard]] double misfit() const { return power_ / expected_; }

  /// `expected` is the mean of residual' * information * residual, were the stated covariance right.
  void learn(const ViewVector& residual, const ViewMatrix& information, double expected, double seconds);
  /// Residuals against different keyframes are not compared.
  void forget_last_residual() { has_last_ = false; }

 private:
  // Running means. They begin as for a poor camera, so that trust has to be earned.
  double power_ = 10;
  double expected_ = 1;
  double paired_power_ = 1;
  double paired_product_ = 0.5;
  double frame_seconds_ = 1.0 / 30;
  double age_ = 0;  // s
  ViewVector last_ = ViewVector::Zero();
  bool has_last_ = false;
};

}  // namespace nadir::observers
