#include "pipeline/live/live_estimator.hpp"

#include <fmt/core.h>

#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::pipeline {

namespace {

/// With the mount that a replay will read, the two agree to the bit.
Calibration as_replayed(Calibration calibration) {
  calibration.mount = as_read_back(calibration.mount);
  return calibration;
}

}  // namespace

LiveEstimator::LiveEstimator(Calibration calibration, const Settings& settings, const Neighbours& neighbours,
                             const std::optional<Checkpoint>& earlier)
    : calibration_(std::move(calibration)),
      settings_(settings),
      to_(neighbours),
      earlier_(earlier),
      in_use_(sized(calibration_.camera.width, calibration_.camera.height)),
      estimator_(make_estimator(in_use_)),
      backend_name_(estimator_.backend_name()),
      thread_(to_.telemetry->start_thread("estimator", [this](const std::stop_token& stop) { run(stop); })) {}

Calibration LiveEstimator::sized(int width, int height) const {
  Calibration calibration = calibration_;
  calibration.camera = calibration_.camera.resized(width, height);
  return calibration;
}

Estimator LiveEstimator::make_estimator(const Calibration& calibration) const {
  return {as_replayed(calibration), settings_, {.observers = to_.display != nullptr}};
}

void LiveEstimator::run(const std::stop_token& stop) {
  checkpoint_.set(earlier_);
  while (!stop.stop_requested()) {
    const std::optional<LiveFrame> frame = to_.inbox->take_frame(std::chrono::milliseconds(50));
    to_.telemetry->estimator_pulse = monotonic_now();
    if (!frame) {
      feed_samples();
    } else if (frame->stamp > last_stamp_ && adapt_to(frame->image->frame().pixels)) {
      estimate(*frame);
    } else {
      to_.telemetry->counters.add(Counter::kFramesRefused);
      feed_samples();
    }
  }
}

bool LiveEstimator::adapt_to(GreyView frame) {
  const bool fits = frame.width == in_use_.camera.width && frame.height == in_use_.camera.height;
  if (fits && has_begun_) return true;
  if (!fits) {
    try {
      const Calibration calibration = sized(frame.width, frame.height);
      estimator_ = make_estimator(calibration);
      rig_warnings_ = {};
      in_use_ = calibration;
    } catch (const InputError& error) {
      // A wrong set-up must be noticed on the ground; a camera that changes its mind may change it back.
      if (!has_begun_) throw;
      to_.telemetry->warn(error.what());
      return false;
    }
    to_.telemetry->inform(fmt::format("the frames are {}x{}, so the calibration's {}x{} is scaled to them",
                                      frame.width, frame.height, calibration_.camera.width,
                                      calibration_.camera.height));
  }
  // Only the first estimator, since it is one for the calibration as it was.
  const std::optional<Checkpoint> resumed = std::exchange(earlier_, std::nullopt);
  if (resumed) estimator_.resume(*resumed);
  has_begun_ = true;
  has_imu_ = false;
  if (to_.recorder != nullptr)
    to_.recorder->begin(in_use_,
                        {settings_.working_width, backend_name_, to_.inbox->corrects_imu(), resumed});
  return true;
}

void LiveEstimator::feed_samples() {
  to_.inbox->take_samples(samples_);
  // A recording begins with the IMU's first sample.
  has_imu_ = has_begun_ && (has_imu_ || !samples_.imu.empty());
  if (!has_imu_ || samples_.empty()) return;
  for (const ImuSample& sample : samples_.imu) estimator_.add_imu(sample);
  for (const RangeSample& sample : samples_.ranges) estimator_.add_range(sample);
  for (const PressureSample& sample : samples_.pressures) estimator_.add_pressure(sample);
  for (const LandedSample& sample : samples_.landed) estimator_.add_landed(sample);
  if (to_.recorder != nullptr) to_.recorder->add_samples(samples_);
}

Estimate LiveEstimator::add_frame(const LiveFrame& frame) {
  const auto [pixels, is_on_device] = frame.image->frame();
  if (!is_on_device) return estimator_.add_frame(frame.stamp, pixels);
  // After a fault of the GPU, only the frames that were already queued are still on it.
  return estimator_.backend_warning().empty() ? estimator_.add_device_frame(frame.stamp, pixels)
                                              : estimator_.add_missing_frame(frame.stamp);
}

void LiveEstimator::estimate(const LiveFrame& frame) {
  to_.inbox->await_imu(estimator_.imu_horizon(frame.stamp));
  feed_samples();
  const Time begun = monotonic_now();
  const Estimate estimate = add_frame(frame);
  const Time ended = monotonic_now();
  // A frozen camera is a dead one.
  if (const FrameInfo info = estimator_.last_frame(); !info.is_repeated)
    to_.outlook->publish({estimate, in_use_.mount, info.inertial, info.unscaled}, ended);
  const Time latency = monotonic_now() - frame.arrival;

  last_stamp_ = frame.stamp;
  to_.telemetry->estimator_time.add(ended - begun);
  to_.telemetry->latency.add(latency);
  to_.telemetry->counters.add(Counter::kFramesEstimated);
  checkpoint_.set(estimator_.checkpoint());
  if (to_.recorder != nullptr && has_imu_) to_.recorder->add_frame(*frame.image, estimate);
  for (const std::string& warning : rig_warnings_.take_new(estimator_)) to_.telemetry->warn(warning);
  if (!estimator_.backend_warning().empty()) to_.inbox->takes_device_frames = false;
  if (to_.display == nullptr) return;
  to_.display->details.set(FrameDetails::of(estimator_, latency));
  if (to_.display->wants_picture.exchange(false))
    to_.display->picture.set(
        std::make_shared<Picture>(Picture{frame.stamp, frame.image->copy(), estimator_.tiles()}));
}

}  // namespace nadir::pipeline
