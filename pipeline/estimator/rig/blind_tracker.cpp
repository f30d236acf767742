#include "pipeline/estimator/rig/blind_tracker.hpp"

#include "pipeline/estimator/engine/engine.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

/// rad/s/sqrt(Hz). Between frames at 30 Hz, it allows a turn at about 1.5 rad/s.
constexpr double kBlindness = 0.2;
constexpr Time kSampleEvery = 10ms;
constexpr Time kOrigin = 10s;

}  // namespace

BlindTracker::BlindTracker(const Calibration& calibration)
    : engine_(std::make_unique<Engine>(
          Calibration{calibration.camera, {}, {.gyroscope = kBlindness}, {0.0, 0.0}, calibration.mask},
          Settings{.backend = BackendChoice::kCpu, .working_width = kCoarseWidth},
          std::span<const EstimatorChoice>())) {}

BlindTracker::~BlindTracker() = default;

BlindTracker::Step BlindTracker::step(double time, GreyView frame) {
  const Time stamp = kOrigin + from_seconds(time);
  // A gyroscope that repeats itself counts as stuck, which keeps the metric filter from starting.
  for (fed_ = std::max(fed_, stamp - 500ms); fed_ < stamp + kSampleEvery; fed_ += kSampleEvery)
    engine_->add_imu({fed_, Vector3::Zero(), -kGravity * Vector3::UnitZ()});
  const double inlier_share = engine_->step(stamp, Frame{frame}).inlier_share;
  if (inlier_share == 0) {
    run_ += misses_++ == 0 ? 1 : 0;
    return {{time, -1}};
  }

  const observers::StartUp& tracker = engine_->fusion().start_up();
  const observers::UnscaledPose pose = tracker.pose();
  Step step{{time, run_, pose.path_from_camera, pose.centre}, inlier_share};
  if (std::exchange(misses_, 0) == 0) {
    observers::CameraFlow flow = tracker.tracker().belief().flow;
    flow.rate = vector_from_rotation(last_.path_from_camera.conjugate() * pose.path_from_camera) /
                (time - last_.time);
    step.flow = flow.at(Vector2::Zero(), 0);
  }
  last_ = step.mark;
  return step;
}

}  // namespace nadir::pipeline
