#include "pipeline/estimator/rig/image_pose.hpp"

namespace nadir::pipeline {

CameraMark ImagePose::step(double time, const ImageEvidence& evidence) {
  const Time stamp = blind_.feed(time, [this](const ImuSample& sample) { imu_.add(sample); });
  if (tracker_ && !tracker_->predict(imu_, stamp, {{BlindImu::kNoise}})) tracker_.reset();
  CameraMark mark{time, -1};
  if (tracker_ && evidence.view) {
    tracker_->correct(*evidence.view);
    const observers::UnscaledPose pose = tracker_->pose();
    mark = {time, run_, pose.path_from_camera, pose.centre};
  } else {
    ++run_;
  }
  if (evidence.handover) {
    if (!tracker_) tracker_.emplace(Mount(), Timing{0.0, 0.0}, imu_, stamp);
    tracker_->renew_keyframe(*evidence.handover);
  }
  return mark;
}

}  // namespace nadir::pipeline
