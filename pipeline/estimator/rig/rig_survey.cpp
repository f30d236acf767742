#include "pipeline/estimator/rig/rig_survey.hpp"

#include <algorithm>

#include "pipeline/estimator/rig/clock_fit.hpp"
#include "pipeline/estimator/rig/motion_findings.hpp"
#include "pipeline/estimator/rig/sample_findings.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLargestClippedShare = 0.01;
constexpr double kLargestRepeatedShare = 0.05;

}  // namespace

void RigSurvey::add_frame(Time stamp, GreyView frame) {
  if (!first_stamp_) first_stamp_ = stamp;
  const BlindTracker::Step step = tracker_.step(to_seconds(stamp - *first_stamp_), frame);
  log_.add_frame(*first_stamp_, step.mark);
  repeated_frames_ += step.is_repeated ? 1 : 0;
  if (step.is_repeated) return;
  quality_.add(frame, step.inlier_share, step.flow);
  flaws_.add(step.mark.time, frame);
}

Findings RigSurvey::obstacles() const {
  const RigMarks log = log_.marks();
  Findings faults = spoiled_samples(log.imu, duplicates_.samples);
  std::ranges::copy(flaws_.faults(), std::back_inserter(faults));
  if (!faults.empty()) return faults;
  const std::optional<Finding> clock =
      clock_fault(log, calibration_.timing.offset.value_or(0) - to_seconds(log.imu_origin));
  return clock ? Findings{*clock} : Findings();
}

Findings RigSurvey::compare_sensors(Calibration& calibration) const {
  const RigMarks log = log_.marks();
  FindingList motion(FindingList::Wording::kAll);
  const Extrinsics corrected =
      compare_motion(log, {calibration.mount, calibration.timing}, OffsetSearch::kAnywhere, motion);
  calibration.mount = corrected.mount;
  calibration.timing = corrected.timing;
  const bool knows_offset = std::ranges::count(motion.all(), std::string_view("time"), &Finding::subject) > 0;
  if (const double apart = to_seconds(log.imu_origin);
      !knows_offset && !log.imu.empty() && !log.camera.empty() &&
      (apart > log.camera.back().time || -apart > log.imu.back().time)) {
    motion.add_harmless(
        Severity::kFault, "time",
        "the frames are on a foreign clock: their start has an offset of {:.0f} ms from the IMU's",
        1e3 * apart);
  }
  Findings findings = motion.all();
  if (const double clipped = clipped_force_share(log.imu); clipped > kLargestClippedShare) {
    // Clipping passes for a wrong gain.
    const bool is_fault =
        std::erase_if(findings, [](const Finding& one) {
          return one.subject == "accelerometer" && one.severity == Severity::kFault && one.harm == 0;
        }) > 0;
    findings.push_back(
        {is_fault ? Severity::kFault : Severity::kAdvice, "IMU",
         fmt::format(
             "clipping in {:.0f} % of the accelerometer's samples; widen its range, or damp the vibration",
             100 * clipped)});
  }
  return findings;
}

RigReport RigSurvey::conclude(const observers::ImuGlitches& glitches) const {
  const RigMarks log = log_.marks();
  RigReport report{{}, calibration_};
  Findings all = obstacles();
  // What the streams and the images would show then follows from the obstacle.
  if (all.empty()) {
    all = compare_sensors(report.corrected);
    std::ranges::copy(examine_streams(log, duplicates_), std::back_inserter(all));
    std::ranges::copy(quality_.findings(), std::back_inserter(all));
  }
  std::ranges::copy(examine_samples(log.imu, glitches, calibration_.imu), std::back_inserter(all));
  if (const double share = repeated_frames_ / static_cast<double>(log.camera.size());
      share > kLargestRepeatedShare) {
    all.push_back({Severity::kFault, "frames",
                   fmt::format("{:.0f} % repeat the image before them under a new stamp; ask the camera for "
                               "a rate that it has, and do not pad it",
                               100 * share)});
  }

  for (const Severity severity :
       {Severity::kFault, Severity::kAdvice, Severity::kUnclear, Severity::kSound}) {
    for (const Finding& finding : all) {
      if (finding.severity == severity) report.findings.push_back(finding);
    }
  }
  return report;
}

}  // namespace nadir::pipeline
