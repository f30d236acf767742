#pragma once

#include "pipeline/estimator/rig/rig_survey.hpp"
#include "pipeline/estimator/rig/rig_watch.hpp"

namespace nadir::pipeline {

/// The watch on the rig and, on request, its survey, with the tracker that they share. That costs about as
/// much as the estimator, and so ends when neither needs it.
class RigChecks {
 public:
  /// Throws InputError like Estimator.
  RigChecks(const Calibration& calibration, bool keeps_survey);

  void add_imu(const ImuSample& sample);
  /// After each frame that was not ignored. `frame` is nothing unless its pixels are on the host.
  void add_frame(const Estimate& estimate, const std::optional<GreyView>& frame);
  void add_duplicate_frame();

  /// Degraded, with wider sigmas, under a slightly wrong rotation or gain; withdrawn under any other fault.
  [[nodiscard]] Estimate allow_for_faults(Estimate estimate) const;
  [[nodiscard]] std::span<const Finding> faults() const;
  [[nodiscard]] const std::optional<RigSurvey>& survey() const { return survey_; }

 private:
  [[nodiscard]] bool is_surveying() const { return survey_ && !survey_->is_full(); }

  std::optional<BlindTracker> tracker_;
  std::optional<RigWatch> watch_;
  std::optional<RigSurvey> survey_;
  std::optional<Time> first_stamp_;
};

}  // namespace nadir::pipeline
