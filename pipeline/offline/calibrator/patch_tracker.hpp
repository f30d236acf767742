#pragma once

#include <list>

#include "pipeline/offline/calibrator/patch.hpp"
#include "pipeline/offline/calibrator/tracks.hpp"

namespace nadir::pipeline {

/// Follows patches through frames of an unknown lens, with no help from an IMU.
class PatchTracker {
 public:
  /// `mask` is as in Calibration.
  explicit PatchTracker(GreyImage mask = {}) : mask_(std::move(mask)) {}

  /// `time` must be later than the last, and the frame of the first one's size.
  void add(double time, GreyView frame);
  /// It has as many keyframes as a fit can use, and ignores further frames.
  [[nodiscard]] bool is_full() const;
  [[nodiscard]] const Tracks& tracks() const { return tracks_; }

 private:
  struct Followed {
    Patch patch;
    std::size_t track = 0;
    bool is_found = true;
  };

  void follow(const Pyramid& now);
  void add_sweep(double time, const Eigen::Array2f& size);
  void add_keyframe(double time);
  void add_patches();
  [[nodiscard]] bool is_masked(const Eigen::Vector2f& centre) const;
  [[nodiscard]] Vector2 in_frame(const Eigen::Vector2f& point) const;

  GreyImage mask_;
  Tracks tracks_;
  Pyramid pyramid_;
  double time_ = 0;
  std::list<Followed> patches_;
  Eigen::Vector2f flow_ = Eigen::Vector2f::Zero();  // the median
  float travel_ = 0;                                // since the keyframe, pixels
};

}  // namespace nadir::pipeline
