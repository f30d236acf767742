#include "pipeline/estimator/rig/rig_checks.hpp"

#include <algorithm>

namespace nadir::pipeline {

RigChecks::RigChecks(const Calibration& calibration, bool keeps_survey)
    : tracker_(calibration), watch_(calibration) {
  if (keeps_survey) survey_.emplace(calibration);
}

void RigChecks::add_imu(const ImuSample& sample) {
  if (watch_) watch_->add_imu(sample);
  if (survey_) survey_->add_imu(sample);
}

void RigChecks::add_frame(const Estimate& estimate, const std::optional<GreyView>& frame) {
  if (tracker_ && frame) {
    if (!first_stamp_) first_stamp_ = estimate.stamp;
    const BlindTracker::Step step = tracker_->step(to_seconds(estimate.stamp - *first_stamp_), *frame);
    if (watch_) watch_->add_frame(*first_stamp_, step.mark);
    if (is_surveying()) survey_->add_frame(*first_stamp_, step, *frame);
  }
  if (watch_) watch_->update(estimate);
  if (watch_ && watch_->is_finished()) watch_.reset();
  if (!watch_ && !is_surveying()) tracker_.reset();
}

void RigChecks::add_duplicate_frame() {
  if (is_surveying()) survey_->add_duplicate_frame();
}

std::span<const Finding> RigChecks::faults() const {
  return watch_ ? watch_->faults() : std::span<const Finding>();
}

Estimate RigChecks::allow_for_faults(Estimate estimate) const {
  double harm = 0;
  for (const Finding& fault : faults()) harm = std::max(harm, fault.harm);
  if (harm == 0 || !is_usable(estimate.status)) return estimate;
  if (harm >= 1)
    return {.stamp = estimate.stamp,
            .status = Status::kLost,
            .inlier_share = estimate.inlier_share,
            .resets = estimate.resets};
  estimate.status = Status::kDegraded;
  estimate.velocity_sigma.array() += harm * estimate.velocity.norm();
  estimate.distance_sigma += harm * estimate.distance;
  estimate.nearest_range = kUnknown;
  return estimate;
}

}  // namespace nadir::pipeline
