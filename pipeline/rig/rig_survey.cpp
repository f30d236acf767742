#include "pipeline/rig/rig_survey.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "pipeline/rig/blind_tracker.hpp"

namespace nadir::pipeline {

RigSurvey::RigSurvey(const Calibration& calibration)
    : calibration_(calibration), tracker_(std::make_unique<BlindTracker>(calibration)) {}

RigSurvey::~RigSurvey() = default;

void RigSurvey::add_imu(const ImuSample& sample) {
  if (log_.imu.size() >= RigLog::kMostSamples || !sample.rate.allFinite() ||
      !sample.specific_force.allFinite())
    return;
  if (!first_sample_) first_sample_ = sample.stamp;
  ImuMark mark{to_seconds(sample.stamp - *first_sample_), sample.rate, sample.specific_force};
  if (!log_.imu.empty()) {
    const ImuMark& last = log_.imu.back();
    if (mark.time <= last.time) {
      ++duplicates_.samples;
      return;
    }
    mark.turned = last.turned + (last.rate + mark.rate) * ((mark.time - last.time) / 2);
  }
  log_.imu.push_back(mark);
}

void RigSurvey::add_frame(Time stamp, GreyView frame) {
  if (is_full()) return;
  if (!first_frame_) first_frame_ = stamp;
  const double time = to_seconds(stamp - *first_frame_);
  if (!log_.camera.empty() && time <= log_.camera.back().time) {
    ++duplicates_.frames;
    return;
  }
  log_.camera.push_back(tracker_->step(time, frame));
  quality_.add(frame, tracker_->inlier_share(), tracker_->flow());
}

MotionFindings RigSurvey::conclude() const {
  MotionFindings result = compare_motion(log_, imu_origin(), calibration_, OffsetSearch::kAnywhere);
  Findings& findings = result.findings;
  const bool knows_offset = std::ranges::count(findings, std::string_view("time"), &Finding::subject) > 0;
  if (const double apart = to_seconds(imu_origin());
      !knows_offset && !log_.imu.empty() && !log_.camera.empty() &&
      (apart > log_.camera.back().time || -apart > log_.imu.back().time)) {
    findings.push_back(
        {Verdict::kFault, "time",
         fmt::format(
             "the frames are on a foreign clock: their start has an offset of {:.0f} ms from the IMU's",
             1e3 * apart)});
  }
  std::ranges::copy(examine_streams(log_, duplicates_, calibration_.imu), std::back_inserter(findings));
  std::ranges::copy(quality_.findings(), std::back_inserter(findings));
  const Findings unsorted = std::exchange(findings, {});
  for (const Verdict verdict : {Verdict::kFault, Verdict::kAdvice, Verdict::kUnknown, Verdict::kSound})
    std::ranges::copy_if(unsorted, std::back_inserter(findings),
                         [&](const Finding& one) { return one.verdict == verdict; });
  return result;
}

Findings RigSurvey::glance(Time horizon, Time memory) {
  if (!first_sample_) return {};
  const auto forget = [&](auto& marks, Time origin) {
    std::erase_if(marks, [&](const auto& mark) { return mark.time < to_seconds(horizon - memory - origin); });
  };
  forget(log_.camera, first_frame_.value_or(horizon));
  forget(log_.imu, *first_sample_);
  RigLog known = log_;
  std::erase_if(known.imu,
                [&](const ImuMark& mark) { return mark.time > to_seconds(horizon - *first_sample_); });
  return compare_motion(known, imu_origin(), calibration_, OffsetSearch::kNear).findings;
}

}  // namespace nadir::pipeline
