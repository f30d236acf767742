#include "pipeline/estimator/rig/rig_survey.hpp"

#include <algorithm>

#include "pipeline/estimator/rig/motion_findings.hpp"

namespace nadir::pipeline {

void RigSurvey::add_frame(Time first_stamp, const BlindTracker::Step& step, GreyView frame) {
  log_.add_frame(first_stamp, step.mark);
  quality_.add(frame, step.inlier_share, step.flow);
}

RigReport RigSurvey::conclude() const {
  const RigMarks log = log_.marks();
  FindingList motion(FindingList::Wording::kAll);
  const Extrinsics corrected =
      compare_motion(log, {calibration_.mount, calibration_.timing}, OffsetSearch::kAnywhere, motion);
  const bool knows_offset = std::ranges::count(motion.all(), std::string_view("time"), &Finding::subject) > 0;
  if (const double apart = to_seconds(log.imu_origin);
      !knows_offset && !log.imu.empty() && !log.camera.empty() &&
      (apart > log.camera.back().time || -apart > log.imu.back().time)) {
    motion.add_harmless(
        Severity::kFault, "time",
        "the frames are on a foreign clock: their start has an offset of {:.0f} ms from the IMU's",
        1e3 * apart);
  }
  Findings all = motion.all();
  for (const Finding& finding : examine_streams(log, duplicates_, calibration_.imu)) all.push_back(finding);
  for (const Finding& finding : quality_.findings()) all.push_back(finding);

  RigReport report{{}, calibration_};
  report.corrected.mount = corrected.mount;
  report.corrected.timing = corrected.timing;
  for (const Severity severity :
       {Severity::kFault, Severity::kAdvice, Severity::kUnclear, Severity::kSound}) {
    for (const Finding& finding : all) {
      if (finding.severity == severity) report.findings.push_back(finding);
    }
  }
  return report;
}

}  // namespace nadir::pipeline
