#pragma once

#include <optional>

#include "pipeline/offline/calibrator/pyramid.hpp"

namespace nadir::pipeline {

/// A square of a keyframe. It is always aligned with that first look, under an affine warp, and so does not
/// drift.
class Patch {
 public:
  static constexpr int kReach = 7;  ///< pixels from its centre to its edge

  /// `centre` is a whole pixel.
  Patch(const Plane& plane, const Eigen::Vector2f& centre);

  /// The weaker of the two directions' mean squared gradients around a pixel.
  static float texture_at(const Plane& plane, const Eigen::Vector2f& centre);

  /// Looks for it around where a move by `flow` would put it. Returns false, and stays, if it is not there.
  bool follow(const Pyramid& before, const Pyramid& now, const Eigen::Vector2f& flow, int coarsest_level);

  [[nodiscard]] const Eigen::Vector2f& centre() const { return centre_; }
  /// Its last move.
  [[nodiscard]] const Eigen::Vector2f& flow() const { return flow_; }
  /// Of the centre, by the last alignment's residual; pixels.
  [[nodiscard]] float sigma() const { return sigma_; }

 private:
  static constexpr int kSide = 2 * kReach + 1;
  static constexpr int kPixels = kSide * kSide;
  using Look = Eigen::Matrix<float, kPixels, 1>;

  bool align(const Plane& plane, Eigen::Vector2f centre);

  Look look_;  // with a mean of 0 and a length of 1
  /// Gives the step of the shift and the shape from a difference of two looks.
  Eigen::Matrix<float, kPixels, 6> steps_;
  float sigma_per_residual_ = 0;
  Eigen::Vector2f centre_;
  Eigen::Matrix2f shape_ = Eigen::Matrix2f::Identity();
  Eigen::Vector2f flow_ = Eigen::Vector2f::Zero();
  float sigma_ = 0;
};

}  // namespace nadir::pipeline
