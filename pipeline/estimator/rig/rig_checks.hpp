#pragma once

#include "pipeline/estimator/rig/rig_survey.hpp"
#include "pipeline/estimator/rig/rig_watch.hpp"

namespace nadir::pipeline {

/// The watch on the rig, until it has seen enough, and on request its survey.
class RigChecks {
 public:
  /// Throws InputError like Estimator.
  RigChecks(const Calibration& calibration, bool keeps_survey);

  /// Returns false for a sample that no IMU has measured.
  bool add_imu(const ImuSample& sample);
  /// After each frame that was not ignored.
  void watch(const Estimate& estimate, const ImageEvidence& evidence, const LearnedCalibration& learned);
  /// The same, if its pixels are on the host.
  void survey(Time stamp, GreyView frame);
  void add_duplicate_frame();

  /// Degraded, with wider sigmas, under a slightly wrong rotation or gain; withdrawn under any other fault.
  [[nodiscard]] Estimate allow_for_faults(Estimate estimate) const;
  [[nodiscard]] std::span<const Finding> faults() const;
  [[nodiscard]] std::optional<RigReport> conclude_survey() const;

 private:
  [[nodiscard]] bool is_surveying() const { return survey_ && !survey_->is_full(); }

  observers::ImuGlitches glitches_;
  std::optional<RigWatch> watch_;
  std::optional<RigSurvey> survey_;
  LearnedCalibration learned_;  // when the status last was `tracking`
};

}  // namespace nadir::pipeline
