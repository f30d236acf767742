#pragma once

#include <memory>

#include "pipeline/estimator/rig/image_pose.hpp"

namespace nadir::pipeline {

class Engine;

/// Like ImagePose, but it also finds the tiles without the IMU. So it follows a rig on which the estimator
/// sees nothing, such as one whose sensors are on two clocks, at the cost of a second pass over the pixels.
class BlindTracker {
 public:
  struct Step {
    CameraMark mark;
    double inlier_share = 0;
    Vector2 flow = Vector2::Zero();  ///< at the image's centre, in normalised units a second
    bool is_repeated = false;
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
  BlindImu imu_;
  int run_ = 0;
  int misses_ = 0;
  CameraMark last_;
};

}  // namespace nadir::pipeline
