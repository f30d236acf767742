#pragma once

#include <condition_variable>
#include <deque>
#include <optional>
#include <vector>

#include "nadir/calibration.hpp"
#include "observers/inertial/imu_glitches.hpp"
#include "pipeline/io/media/held_image.hpp"
#include "pipeline/live/outlook.hpp"
#include "pipeline/live/samples.hpp"
#include "pipeline/live/telemetry.hpp"

namespace nadir::pipeline {

struct LiveFrame {
  Time stamp{};
  Time arrival{};
  std::unique_ptr<HeldImage> image;
};

/// The bounded queues from the sensors' threads to the estimator's. Adding never waits.
class Inbox {
 public:
  /// Accepted samples also go straight to `outlook`.
  Inbox(Telemetry& telemetry, Outlook& outlook, std::optional<ImuCorrection> correction = std::nullopt);

  /// Whether frames may stay in the CUDA device's memory.
  std::atomic<bool> takes_device_frames = false;

  [[nodiscard]] bool corrects_imu() const { return correction_.has_value(); }

  /// A full queue gives up its oldest.
  void add_frame(LiveFrame frame);
  /// Refuses a sample that is impossible, a glitch, or not later than the last.
  void add_imu(const ImuSample& read);
  void add_aid(const RangeSample& sample) { add_aid(sample, samples_.ranges); }
  void add_aid(const PressureSample& sample) { add_aid(sample, samples_.pressures); }
  void add_aid(const LandedSample& sample) { add_aid(sample, samples_.landed); }
  void add_aid(const VelocitySample& sample) { add_aid(sample, samples_.velocities); }

  std::optional<LiveFrame> take_frame(Time patience);
  /// Waits until every sample up to `horizon` is here, unless the IMU is silent or far behind. Samples that
  /// come later and fall before it are dropped, so that a replay of what was taken sees the same.
  void await_imu(Time horizon);
  /// Replaces `samples` with those that have come since the last call.
  void take_samples(Samples& samples);

 private:
  template <typename Sample>
  void add_aid(const Sample& sample, std::vector<Sample>& queue) {
    const std::scoped_lock lock(mutex_);
    const bool fits = sample.stamp > closed_until_ && queue.size() < kMostSamples;
    counters_->add(fits ? Counter::kAidSamples : Counter::kAidDropped);
    if (fits) queue.push_back(sample);
  }

  static constexpr std::size_t kMostSamples = 4096;

  Counters* counters_;
  Outlook* outlook_;
  std::optional<ImuCorrection> correction_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<LiveFrame> frames_;
  Samples samples_;
  observers::ImuGlitches glitches_;
  Time last_sample_{};
  Time closed_until_{};
  Time awaited_ = Time::max();
};

}  // namespace nadir::pipeline
