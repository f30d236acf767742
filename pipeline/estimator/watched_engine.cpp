#include "pipeline/estimator/watched_engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/displayed_observers.hpp"

namespace nadir::pipeline {
namespace {

void check(const Frame& frame, const kernels::Backend& backend) {
  const auto& [pixels, width, height, stride] = frame.pixels;
  const kernels::Size size = backend.layout().input;
  if (width != size.width || height != size.height) {
    throw InputError(fmt::format("the frame is {}x{}; expected the calibration's {}x{}", width, height,
                                 size.width, size.height));
  }
  if (pixels == nullptr || stride < width)
    throw InputError("the frame has no pixels, or a stride shorter than its width");
  if (!frame.is_on_device || backend.is_on_device()) return;
  if (backend.warning().empty())
    throw InputError("a frame in device memory needs the cuda back end, not " + backend.name());
  throw InputError(
      fmt::format("the CPU has taken over, since {}. Give frames in the host's memory to add_frame "
                  "from now on; restart the program to use the GPU again",
                  backend.warning()));
}

std::vector<EstimatorChoice> observers_to_run(const Settings& settings, const Diagnostics& diagnostics) {
  std::vector<EstimatorChoice> choices{settings.estimator};
  if (diagnostics.observers) {
    // The NLO runs anyway. Named, it would take more tiles, and so change its check of the estimate.
    std::ranges::remove_copy(kDisplayedObservers, std::back_inserter(choices), EstimatorChoice::kNlo);
  }
  return choices;
}

}  // namespace

WatchedEngine::WatchedEngine(const Calibration& calibration, const Settings& settings,
                             const Diagnostics& diagnostics)
    : engine(calibration, settings, observers_to_run(settings, diagnostics)),
      rig(calibration, diagnostics.rig_survey),
      choice_(settings.estimator),
      mount_(calibration.mount),
      correction_(calibration.imu_correction) {
  if (correction_) validate(*correction_);
}

bool WatchedEngine::add_imu(const ImuSample& read) {
  const ImuSample sample = correction_ ? correction_->of(read) : read;
  return rig.add_imu(sample) && engine.add_imu(sample);
}

void WatchedEngine::resume(const Checkpoint& earlier) {
  if (last_) throw InputError("expected the checkpoint before the first frame");
  validate(earlier);
  engine.resume(earlier);
  checkpoint = earlier;
}

Estimate WatchedEngine::step(Time stamp, const std::optional<Frame>& frame) {
  if (frame) check(*frame, engine.backend());
  has_ignored = last_ && stamp <= last_->stamp;
  if (has_ignored) {
    if (frame) rig.add_duplicate_frame();
    return *last_;
  }
  const Estimate fused = engine.step(stamp, frame);
  if (const std::optional<Checkpoint> now = engine.checkpoint(fused); now && rig.faults().empty())
    checkpoint = now;
  Estimate& estimate = last_.emplace(rig.allow_for_faults(engine.as_seen_by(choice_, fused)));
  const LearnedCalibration learned = engine.learned_calibration();
  drift_.add(estimate);
  if (is_usable(estimate.status)) {
    estimate.position_sigma = drift_.position_sigma();
    // The heading also turns while a new filter settles, and with the mount as that is learned.
    settling_turn_ = std::fmax(settling_turn_, learned.mount_error);
    estimate.heading_sigma = std::hypot(drift_.heading_sigma(), settling_turn_);
  }
  rig.watch(estimate, engine.image_evidence(), learned);
  if (frame && !frame->is_on_device) rig.survey(stamp, frame->pixels);
  info = {frame && engine.is_frozen(), engine.fusion().inertial_state(), learned,
          rig.faults().empty() ? engine.fusion().unscaled_motion() : UnscaledMotion()};
  // A frozen camera is a dead one.
  if (!info.is_repeated) predictor.update({estimate, mount_, info.inertial}, info.inertial.exposure);
  return estimate;
}

}  // namespace nadir::pipeline
