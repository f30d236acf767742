#include "pipeline/live/outlook.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

// Since the last frame.
constexpr Time kCoastingAfter = 150ms;
constexpr Time kLongestRest = 300ms;  // nothing but the images says that the vehicle stays at rest
constexpr Time kLongestCoast = 2s;

constexpr Time kLongestImuSilence = 200ms;
constexpr Time kRateSpan = 10ms;

}  // namespace

void Outlook::add_imu(const ImuSample& sample) {
  const std::scoped_lock lock(mutex_);
  imu_.add(sample);
}

void Outlook::publish(const observers::Fix& fix, Time now) {
  const std::scoped_lock lock(mutex_);
  fix_ = fix;
  published_ = now;
  was_usable_ = was_usable_ || is_usable(fix.estimate.status);
}

Present Outlook::at(Time now) const {
  const std::scoped_lock lock(mutex_);
  Present present{.mount = fix_.mount};
  const Time age = now - published_;
  present.has_frames = age < kLongestRest;
  present.has_imu = imu_.reaches_back_to(now) && now - imu_.last_until(now).stamp < kLongestImuSilence;

  const bool is_fresh = now - fix_.exposure < kLongestCoast && (fix_.offsets || present.has_frames);
  const bool goes_on =
      is_usable(fix_.estimate.status) && is_fresh && present.has_imu && imu_.reaches_back_to(fix_.exposure);
  const std::optional<Estimate> carried = goes_on ? observers::forecast(fix_, imu_, now) : std::nullopt;
  if (!carried) {
    present.estimate.stamp = now;
    present.estimate.resets = fix_.estimate.resets;
    // Between rest and a first scale the estimator itself says `initializing`.
    const bool begins =
        fix_.estimate.status == Status::kInitializing && present.has_frames && present.has_imu;
    present.estimate.status = was_usable_ && !begins ? Status::kLost : Status::kInitializing;
    return present;
  }
  present.estimate = *carried;
  if (age > kCoastingAfter) present.estimate.status = Status::kDegraded;
  const Time latest = imu_.last_until(now).stamp;
  present.rate = rate_between(latest - kRateSpan, latest);
  present.tilt_sigma = fix_.tilt_sigma;
  return present;
}

Vector3 Outlook::mean_rate(Time from, Time to) const {
  const std::scoped_lock lock(mutex_);
  return rate_between(from, to);
}

Vector3 Outlook::rate_between(Time from, Time to) const {
  // At rest all that the gyroscope reads is bias.
  return fix_.offsets ? Vector3(imu_.mean(from, to).rate - fix_.offsets->gyroscope_bias) : Vector3::Zero();
}

}  // namespace nadir::pipeline
