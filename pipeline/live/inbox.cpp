#include "pipeline/live/inbox.hpp"

#include "pipeline/live/clock.hpp"
#include "pipeline/offline/recording/layout.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kMostFrames = 4;

constexpr Time kLongestImuDelay = 150ms;
constexpr Time kImuIsSilentAfter = 500ms;

bool is_possible(const ImuSample& sample) {
  return (sample.rate.array().abs() <= kLargestRate).all() &&
         (sample.specific_force.array().abs() <= kLargestForce).all() &&
         sample.stamp < monotonic_now() + kLongestImuDelay;
}

}  // namespace

Inbox::Inbox(Telemetry& telemetry, Outlook& outlook, std::optional<ImuCorrection> correction)
    : counters_(&telemetry.counters), outlook_(&outlook), correction_(std::move(correction)) {}

void Inbox::add_frame(LiveFrame frame) {
  LiveFrame given_up;  // released outside the lock
  {
    const std::scoped_lock lock(mutex_);
    if (frames_.size() == kMostFrames) {
      given_up = std::move(frames_.front());
      frames_.pop_front();
      counters_->add(Counter::kFramesDropped);
    }
    frames_.push_back(std::move(frame));
  }
  changed_.notify_one();
}

void Inbox::add_imu(const ImuSample& read) {
  const ImuSample sample = correction_ ? correction_->of(read) : read;
  bool was_awaited = false;
  {
    const std::scoped_lock lock(mutex_);
    if (!is_possible(sample) || sample.stamp <= last_sample_ || glitches_.rejects(sample)) {
      counters_->add(Counter::kImuRefused);
      return;
    }
    last_sample_ = sample.stamp;
    const bool fits = sample.stamp > closed_until_ && samples_.imu.size() < kMostSamples;
    counters_->add(fits ? Counter::kImuSamples : Counter::kImuDropped);
    if (fits) samples_.imu.push_back(sample);
    was_awaited = sample.stamp >= awaited_;
  }
  if (was_awaited) changed_.notify_one();
  outlook_->add_imu(sample);
}

std::optional<LiveFrame> Inbox::take_frame(Time patience) {
  std::unique_lock lock(mutex_);
  if (!changed_.wait_for(lock, patience, [&] { return !frames_.empty(); })) return std::nullopt;
  LiveFrame frame = std::move(frames_.front());
  frames_.pop_front();
  return frame;
}

void Inbox::await_imu(Time horizon) {
  std::unique_lock lock(mutex_);
  awaited_ = horizon;
  const Time deadline = std::min(horizon + kLongestImuDelay, last_sample_ + kImuIsSilentAfter);
  changed_.wait_until(lock, as_time_point(deadline), [&] { return last_sample_ >= horizon; });
  awaited_ = Time::max();
  closed_until_ = std::max(closed_until_, horizon);
}

void Inbox::take_samples(Samples& samples) {
  samples.clear();
  const std::scoped_lock lock(mutex_);
  std::swap(samples, samples_);
}

}  // namespace nadir::pipeline
