#pragma once

#include "pipeline/estimator/rig/image_pose.hpp"
#include "pipeline/estimator/rig/motion_findings.hpp"

namespace nadir::pipeline {

/// Checks units, axes and the mount's rotation on the last seconds of a flight, twice a second.
class RigWatch {
 public:
  explicit RigWatch(const Calibration& calibration);

  void add_imu(const ImuSample& sample) { log_.add_imu(sample); }
  /// After each frame. The outcome does not depend on how far past its stamp the IMU has been fed.
  void update(const Estimate& estimate, const ImageEvidence& evidence);

  [[nodiscard]] std::span<const Finding> faults() const { return faults_; }
  /// It has found the rig sound, or nothing wrong in a minute of tracking.
  [[nodiscard]] bool is_finished() const;

 private:
  Extrinsics stated_;
  ImagePose pose_;
  std::optional<Time> first_stamp_;
  RigLog log_;
  std::vector<std::byte> scratch_;
  FindingList findings_{FindingList::Wording::kHarmful};
  Findings faults_;
  Time checked_{};
  int sound_checks_ = 0;  // in a row
  int tracking_checks_ = 0;
};

}  // namespace nadir::pipeline
