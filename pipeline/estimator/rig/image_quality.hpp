#pragma once

#include "nadir/samples.hpp"
#include "observers/geometry.hpp"
#include "pipeline/estimator/rig/findings.hpp"

namespace nadir::pipeline {

/// Texture, exposure and blur over a flight, in constant memory.
class ImageQuality {
 public:
  /// See BlindTracker for the last two.
  void add(GreyView frame, double inlier_share, const Vector2& flow);
  [[nodiscard]] Findings findings() const;

 private:
  int frames_ = 0;
  int poor_frames_ = 0;
  int fast_frames_ = 0;
  int smeared_frames_ = 0;
  std::uint8_t brightest_ = 0;
  // Sums over the frames.
  double saturated_share_ = 0;
  double brightness_ = 0;
};

}  // namespace nadir::pipeline
