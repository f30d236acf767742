#pragma once

#include "observers/inertial/imu_glitches.hpp"
#include "pipeline/estimator/rig/blind_tracker.hpp"
#include "pipeline/estimator/rig/image_flaws.hpp"
#include "pipeline/estimator/rig/image_quality.hpp"
#include "pipeline/estimator/rig/stream_findings.hpp"

namespace nadir::pipeline {

/// Gathers a flight's frames and samples, and says what is wrong with the rig. The two may be on any clocks.
class RigSurvey {
 public:
  explicit RigSurvey(Calibration calibration)
      : calibration_(std::move(calibration)), tracker_(calibration_) {}

  void add_imu(const ImuSample& sample) { duplicates_.samples += log_.add_imu(sample) ? 0 : 1; }
  void add_frame(Time stamp, GreyView frame);
  void add_duplicate_frame() { ++duplicates_.frames; }
  [[nodiscard]] bool is_full() const { return log_.marks().camera.size() >= Diagnostics::kSurveyedFrames; }

  [[nodiscard]] RigReport conclude(const observers::ImuGlitches& glitches) const;

 private:
  /// Faults under which the two sensors cannot be compared.
  [[nodiscard]] Findings obstacles() const;
  /// Corrects the mount and the timing.
  Findings compare_sensors(Calibration& calibration) const;

  Calibration calibration_;
  BlindTracker tracker_;
  std::optional<Time> first_stamp_;
  RigLog log_;
  Duplicates duplicates_;
  ImageQuality quality_;
  ImageFlaws flaws_;
  int repeated_frames_ = 0;
};

}  // namespace nadir::pipeline
