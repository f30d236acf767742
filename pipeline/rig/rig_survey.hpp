#pragma once

#include <memory>
#include <optional>

#include "pipeline/rig/image_quality.hpp"
#include "pipeline/rig/motion_findings.hpp"
#include "pipeline/rig/stream_findings.hpp"

namespace nadir::pipeline {

class BlindTracker;

/// Gathers a flight's frames and samples, and says what is wrong with the rig. The two may be on any clocks.
class RigSurvey {
 public:
  /// Throws InputError like Estimator.
  explicit RigSurvey(const Calibration& calibration);
  RigSurvey(const RigSurvey&) = delete;
  RigSurvey(RigSurvey&&) = delete;
  RigSurvey& operator=(const RigSurvey&) = delete;
  RigSurvey& operator=(RigSurvey&&) = delete;
  ~RigSurvey();

  // Past its limits it takes no more.
  void add_imu(const ImuSample& sample);
  void add_frame(Time stamp, GreyView frame);
  [[nodiscard]] bool is_full() const { return log_.camera.size() >= RigLog::kMostFrames; }

  /// Everything, with the worst first.
  [[nodiscard]] MotionFindings conclude() const;

  /// Units, axes and rotation alone, from the samples up to `horizon`, and forgets what is older than
  /// `memory`.
  Findings glance(Time horizon, Time memory);

 private:
  [[nodiscard]] Time imu_origin() const {
    return first_sample_.value_or(Time()) - first_frame_.value_or(Time());
  }

  Calibration calibration_;
  std::unique_ptr<BlindTracker> tracker_;
  RigLog log_;
  std::optional<Time> first_frame_;
  std::optional<Time> first_sample_;
  Duplicates duplicates_;
  ImageQuality quality_;
};

}  // namespace nadir::pipeline
