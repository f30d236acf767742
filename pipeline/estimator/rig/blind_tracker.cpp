#include "pipeline/estimator/rig/blind_tracker.hpp"

#include "pipeline/estimator/engine/engine.hpp"

namespace nadir::pipeline {

BlindTracker::BlindTracker(const Calibration& calibration)
    : engine_(std::make_unique<Engine>(
          Calibration{calibration.camera, {}, BlindImu::kNoise, {0.0, 0.0}, calibration.mask},
          Settings{.backend = BackendChoice::kCpu, .working_width = kCoarseWidth},
          std::span<const EstimatorChoice>())) {}

BlindTracker::~BlindTracker() = default;

BlindTracker::Step BlindTracker::step(double time, GreyView frame) {
  // A gyroscope that repeats itself counts as stuck, which keeps the metric filter from starting.
  const Time stamp = imu_.feed(time, [this](const ImuSample& sample) { engine_->add_imu(sample); });
  const double inlier_share = engine_->step(stamp, Frame{frame}).inlier_share;
  if (engine_->is_frozen()) return {.mark = {time, -1}, .is_repeated = true};
  if (inlier_share == 0) {
    run_ += misses_++ == 0 ? 1 : 0;
    return {{time, -1}};
  }

  const observers::UnscaledFilter& tracker = engine_->fusion().unscaled();
  const observers::UnscaledPose pose = tracker.pose();
  Step step{{time, run_, pose.path_from_camera, pose.centre}, inlier_share};
  if (std::exchange(misses_, 0) == 0) {
    observers::CameraFlow flow = tracker.filter().belief().flow;
    flow.rate = vector_from_rotation(last_.path_from_camera.conjugate() * pose.path_from_camera) /
                (time - last_.time);
    step.flow = flow.at(Vector2::Zero(), 0);
  }
  last_ = step.mark;
  return step;
}

}  // namespace nadir::pipeline
