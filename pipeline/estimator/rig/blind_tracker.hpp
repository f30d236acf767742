#pragma once

#include <memory>

#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

class Engine;

/// Follows the camera's pose with no IMU and no mount, so that both can be checked against it. It is the
/// start-up's tracker, told that its gyroscope reads zero and is worth next to nothing.
class BlindTracker {
 public:
  struct Step {
    CameraMark mark;
    double inlier_share = 0;
    Vector2 flow = Vector2::Zero();  ///< at the image's centre, in normalised units a second
  };

  /// Throws InputError like Estimator.
  explicit BlindTracker(const Calibration& calibration);
  BlindTracker(const BlindTracker&) = delete;
  BlindTracker(BlindTracker&&) = delete;
  BlindTracker& operator=(const BlindTracker&) = delete;
  BlindTracker& operator=(BlindTracker&&) = delete;
  ~BlindTracker();

  /// `time` must be later than the last.
  Step step(double time, GreyView frame);

 private:
  std::unique_ptr<Engine> engine_;
  Time fed_{};
  int run_ = 0;
  int misses_ = 0;
  CameraMark last_;
};

}  // namespace nadir::pipeline
