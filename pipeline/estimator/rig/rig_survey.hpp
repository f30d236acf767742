#pragma once

#include "pipeline/estimator/rig/blind_tracker.hpp"
#include "pipeline/estimator/rig/image_quality.hpp"
#include "pipeline/estimator/rig/stream_findings.hpp"

namespace nadir::pipeline {

/// Gathers a flight's frames and samples, and says what is wrong with the rig. The two may be on any clocks.
class RigSurvey {
 public:
  explicit RigSurvey(Calibration calibration) : calibration_(std::move(calibration)) {}

  void add_imu(const ImuSample& sample) { duplicates_.samples += log_.add_imu(sample) ? 0 : 1; }
  /// See RigLog::add_frame.
  void add_frame(Time first_stamp, const BlindTracker::Step& step, GreyView frame);
  void add_duplicate_frame() { ++duplicates_.frames; }
  [[nodiscard]] bool is_full() const { return log_.marks().camera.size() >= Diagnostics::kSurveyedFrames; }

  [[nodiscard]] RigReport conclude() const;

 private:
  Calibration calibration_;
  RigLog log_;
  Duplicates duplicates_;
  ImageQuality quality_;
};

}  // namespace nadir::pipeline
