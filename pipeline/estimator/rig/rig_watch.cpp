#include "pipeline/estimator/rig/rig_watch.hpp"

#include <algorithm>

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kCheckEvery = 500ms;
constexpr Time kMemory = 20s;
/// Even under the largest time offset, the samples up to this before a frame's stamp have come.
constexpr Time kImuLag = 350ms;
constexpr int kEnoughSoundChecks = 16;
constexpr int kEnoughTrackingChecks = 120;

// Faster sensors work too, but allocate as the log grows.
constexpr std::size_t kFramesPerSecond = 240;
constexpr std::size_t kSamplesPerSecond = 2000;
constexpr std::size_t kScratchBytes = 256 << 10;

}  // namespace

RigWatch::RigWatch(const Calibration& calibration)
    : stated_{calibration.mount, calibration.timing}, scratch_(kScratchBytes) {
  constexpr std::size_t kSeconds = kMemory / 1s + 2;
  log_.reserve(kSeconds * kFramesPerSecond, kSeconds * kSamplesPerSecond);
}

void RigWatch::update(const Estimate& estimate, const ImageEvidence& evidence) {
  if (!first_stamp_) first_stamp_ = checked_ = estimate.stamp;
  log_.add_frame(*first_stamp_, pose_.step(to_seconds(estimate.stamp - *first_stamp_), evidence));
  // A new keyframe is dear enough, so the check waits a little for a plain frame.
  if (estimate.stamp - checked_ < (evidence.handover ? kCheckEvery * 6 / 5 : kCheckEvery)) return;
  checked_ = estimate.stamp;

  const Time horizon = estimate.stamp - kImuLag;
  log_.forget_before(horizon - kMemory);
  std::pmr::monotonic_buffer_resource scratch(scratch_.data(), scratch_.size());
  RigMarks marks = log_.marks(horizon);
  marks.scratch = &scratch;
  findings_.clear();
  compare_motion(marks, stated_, OffsetSearch::kNear, findings_);

  // A fault stands until the same check finds the rig sound, not merely until the vehicle is still.
  bool has_sound_rotation = false;
  for (const Finding& finding : findings_.all()) {
    if (finding.severity != Severity::kSound && finding.harm == 0) continue;
    std::erase_if(faults_, [&](const Finding& fault) { return fault.subject == finding.subject; });
    has_sound_rotation = has_sound_rotation || (finding.subject == "rotation" && finding.harm == 0);
  }
  for (const Finding& finding : findings_.all()) {
    if (finding.harm > 0) faults_.push_back(finding);
  }
  sound_checks_ = faults_.empty() && has_sound_rotation ? sound_checks_ + 1 : 0;
  tracking_checks_ += estimate.status == Status::kTracking ? 1 : 0;
}

bool RigWatch::is_finished() const {
  return faults_.empty() &&
         (sound_checks_ >= kEnoughSoundChecks || tracking_checks_ >= kEnoughTrackingChecks);
}

}  // namespace nadir::pipeline
