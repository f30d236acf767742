#include "pipeline/estimator/rig/rig_checks.hpp"

#include <algorithm>

#include "pipeline/estimator/rig/learned_faults.hpp"

namespace nadir::pipeline {

RigChecks::RigChecks(const Calibration& calibration, bool keeps_survey) : watch_(calibration) {
  if (keeps_survey) survey_.emplace(calibration);
}

bool RigChecks::add_imu(const ImuSample& sample) {
  if (!sample.rate.allFinite() || !sample.specific_force.allFinite() || glitches_.rejects(sample))
    return false;
  if (watch_) watch_->add_imu(sample);
  if (survey_) survey_->add_imu(sample);
  return true;
}

void RigChecks::watch(const Estimate& estimate, const ImageEvidence& evidence,
                      const LearnedCalibration& learned) {
  if (estimate.status == Status::kTracking) learned_ = learned;
  if (watch_) watch_->update(estimate, evidence);
  if (watch_ && watch_->is_finished()) watch_.reset();
}

void RigChecks::survey(Time stamp, GreyView frame) {
  if (is_surveying()) survey_->add_frame(stamp, frame);
}

void RigChecks::add_duplicate_frame() {
  if (is_surveying()) survey_->add_duplicate_frame();
}

std::optional<RigReport> RigChecks::conclude_survey() const {
  if (!survey_) return std::nullopt;
  RigReport report = survey_->conclude(glitches_);
  for (Finding& fault : learned_faults(learned_)) {
    if (fault.subject == "rotation") continue;  // the survey has a fit of its own
    if (fault.subject == kLeverArmSubject) report.corrected.mount.camera_in_body = learned_.camera_in_body;
    report.findings.insert(report.findings.begin(), std::move(fault));
  }
  return report;
}

std::span<const Finding> RigChecks::faults() const {
  return watch_ ? watch_->faults() : std::span<const Finding>();
}

Estimate RigChecks::allow_for_faults(Estimate estimate) const {
  double harm = 0;
  for (const Finding& fault : faults()) harm = std::max(harm, fault.harm);
  if (harm >= 1 && estimate.reason == Reason::kNoScale) estimate.reason = Reason::kRigFault;
  if (harm == 0 || !is_usable(estimate.status)) return estimate;
  if (harm >= 1)
    return {.stamp = estimate.stamp,
            .status = Status::kLost,
            .inlier_share = estimate.inlier_share,
            .resets = estimate.resets,
            .reason = Reason::kRigFault};
  estimate.status = Status::kDegraded;
  estimate.reason = Reason::kRigFault;
  estimate.velocity_sigma.array() += harm * estimate.velocity.norm();
  estimate.distance_sigma += harm * estimate.distance;
  estimate.nearest_range = kUnknown;
  return estimate;
}

}  // namespace nadir::pipeline
