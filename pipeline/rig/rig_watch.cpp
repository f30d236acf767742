#include "pipeline/rig/rig_watch.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kGlanceEvery = 500ms;
constexpr Time kMemory = 20s;
/// Even under the largest time offset, the samples up to this before a frame's stamp have come.
constexpr Time kImuLag = 350ms;
constexpr int kEnoughSoundGlances = 16;
constexpr int kEnoughTrackingGlances = 120;

}  // namespace

std::vector<std::string> RigWatch::add_frame(const Estimate& estimate, const std::optional<GreyView>& frame) {
  if (!survey_) return {};
  const Time stamp = estimate.stamp;
  if (frame) survey_->add_frame(stamp, *frame);
  if (!glanced_) glanced_ = stamp;
  if (stamp - *glanced_ < kGlanceEvery) return {};
  glanced_ = stamp;

  const Findings findings = survey_->glance(stamp - kImuLag, kMemory);
  std::vector<std::string> warnings;
  // A fault stands until the same check finds the rig sound, not merely until the vehicle is still.
  for (const Finding& finding : findings) {
    if (finding.verdict != Verdict::kSound && finding.harm == 0) continue;
    std::erase_if(faults_, [&](const Finding& fault) { return fault.subject == finding.subject; });
  }
  for (const Finding& finding : findings) {
    if (finding.harm == 0) continue;
    faults_.push_back(finding);
    if (std::ranges::count(told_, finding.subject) > 0) continue;
    told_.push_back(finding.subject);
    warnings.push_back(fmt::format("{}: {}", finding.subject, finding.text));
  }
  const bool is_sound = faults_.empty() && std::ranges::any_of(findings, [](const Finding& finding) {
                          return finding.subject == "rotation" && finding.verdict == Verdict::kSound;
                        });
  sound_glances_ = is_sound ? sound_glances_ + 1 : 0;
  tracking_glances_ += estimate.status == Status::kTracking ? 1 : 0;
  if (sound_glances_ == kEnoughSoundGlances ||
      (faults_.empty() && tracking_glances_ >= kEnoughTrackingGlances))
    survey_.reset();
  return warnings;
}

Estimate RigWatch::censor(Estimate estimate) const {
  if (faults_.empty() || !is_usable(estimate.status)) return estimate;
  const double harm = std::ranges::max(faults_, {}, &Finding::harm).harm;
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
