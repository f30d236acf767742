#pragma once

#include <map>

#include "nadir/samples.hpp"
#include "pipeline/estimator/rig/findings.hpp"

namespace nadir::pipeline {

/// Recognises what a camera or its driver does to the images, beyond what the light does: rows that are read
/// with a wrong stride, a pattern that moves with the camera, and a focus that hunts.
class ImageFlaws {
 public:
  /// `time` is in seconds. A few frames a second are looked at.
  void add(double time, GreyView frame);
  [[nodiscard]] Findings faults() const;

 private:
  void add_fine_detail(GreyView frame);
  /// Of the fine detail in the median part of the image, the share that is the same in all views.
  [[nodiscard]] double fixed_share() const;
  /// The share of the frames that are blurred in every direction, between sharp ones.
  [[nodiscard]] double defocused_share() const;

  double looked_ = -HUGE_VAL;
  std::vector<double> sharpness_;  // of each frame
  std::map<int, int> shears_;      // how many frames had each, in pixels a row
  // Over the views that differ from the one before.
  Eigen::ArrayXf last_blocks_;
  Eigen::ArrayXXf detail_sums_;
  Eigen::ArrayXXf detail_powers_;
  int views_ = 0;
};

}  // namespace nadir::pipeline
