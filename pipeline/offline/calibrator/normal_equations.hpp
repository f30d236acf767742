#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "pipeline/offline/calibrator/arrow_system.hpp"
#include "pipeline/offline/calibrator/bundle.hpp"

namespace nadir::pipeline {

/// How a place's error, in its track's sigmas, counts.
struct Loss {
  static constexpr double kKnee = 2.5;  ///< in spreads

  /// A track's errors are alike from place to place, so that this many count as one.
  static constexpr double kAlike = 4;

  /// Residuals beyond this spread come from a poor guess and not from noise, so they must not let the priors
  /// decide.
  static constexpr double kLargestNoise = 4;

  double spread = 1;
  double usual_inverse_range = 1;
  double range_sigma = 1;  ///< of an inverse range about that

  [[nodiscard]] double gain() const { return square(std::max(spread / kLargestNoise, 1.0)) / kAlike; }
  [[nodiscard]] double cost(double error) const {
    return gain() * square(kKnee) * std::log1p(square(error / spread / kKnee));
  }
  [[nodiscard]] double weight(double error) const {
    return gain() / (square(spread) + square(error / kKnee));
  }
};

/// Gravity's size is known to this, m/s^2.
inline constexpr double kGravitySigma = 0.02;

/// A bundle, linearised about a state, with the ranges eliminated.
class NormalEquations {
 public:
  /// The recording is cut into this many stretches, each of which is also solved for by itself.
  static constexpr int kStretches = 8;

  NormalEquations(const Bundle& bundle, const BundleState& state, const Loss& loss);

  /// Nothing if the equations are singular.
  [[nodiscard]] std::optional<BundleState> stepped(double damping) const;
  /// Of the rig, for a state at the minimum; see BundleFit.
  [[nodiscard]] std::optional<Matrix<rig::kSize>> covariance() const;

 private:
  static constexpr int kWindow = 6 * Track::kLongest + rig::kSeenSize;

  /// A track's inverse range, and how it follows from the keyframes from its first on, and the rig.
  struct Range {
    double step = 0;
    Vector<kWindow> d_window = Vector<kWindow>::Zero();
  };

  void add_tracks(const Bundle& bundle, const Loss& loss);
  void add_links(const Bundle& bundle);
  void add_priors(const Bundle& bundle);
  /// Adds the sums over the tracks that begin at a keyframe.
  void add_window(int keyframe, const Matrix<kWindow>& information, const Vector<kWindow>& pull);
  [[nodiscard]] int side_of(std::size_t keyframe) const;

  const BundleState* state_;
  const Tracks* tracks_;
  int rig_index_;
  ArrowSystem system_;
  std::vector<Range> ranges_;
};

}  // namespace nadir::pipeline
