#include "observers/fusion/output_predictor.hpp"

#include "observers/inertial/preintegration.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

// Since the last frame.
constexpr Time kLongestForecast = 2s;

}  // namespace

void OutputPredictor::update(const Fix& fix, Time now) {
  fix_ = fix;
  updated_ = now;
  if (fix.estimate.inlier_share > 0) matched_ = now;
  was_usable_ = was_usable_ || is_usable(fix.estimate.status);
}

Present OutputPredictor::at(const ImuHistory& imu, Time now) const {
  Present present{.mount = fix_.mount};
  const Time age = updated_ ? now - *updated_ : Time::max();
  // Nothing but the images says that the vehicle stays at rest.
  present.has_frames = age < 2 * kCoastingAfter;
  present.has_imu = imu.reaches_back_to(now) && now - imu.last_until(now).stamp < kLongestImuGap;

  present.sees_scene = matched_ && now - *matched_ < kCoastingAfter;
  if (present.sees_scene && present.has_imu) present.unscaled = fix_.unscaled;
  const Time exposure = fix_.inertial.exposure;
  const bool is_fresh = now - exposure < kLongestForecast && (fix_.has_biases() || present.has_frames);
  const bool goes_on =
      is_usable(fix_.estimate.status) && is_fresh && present.has_imu && imu.reaches_back_to(exposure);
  const std::optional<Estimate> carried = goes_on ? forecast(fix_, imu, now) : std::nullopt;
  if (!carried) {
    present.estimate.stamp = now;
    present.estimate.resets = fix_.estimate.resets;
    // Between rest and a first scale the estimator itself says `initializing`.
    const bool begins =
        fix_.estimate.status == Status::kInitializing && present.has_frames && present.has_imu;
    present.estimate.status = was_usable_ && !begins ? Status::kLost : Status::kInitializing;
    // An estimate that was usable ends when the IMU has had a gap.
    present.estimate.reason = is_usable(fix_.estimate.status) ? Reason::kNoImu : fix_.estimate.reason;
    if (!present.has_frames) present.estimate.reason = Reason::kNoFrames;
    if (!present.has_imu) present.estimate.reason = Reason::kNoImu;
    return present;
  }
  present.estimate = *carried;
  if (age > kCoastingAfter) {
    present.estimate.status = Status::kDegraded;
    present.estimate.reason = Reason::kNoFrames;
  }
  const Time latest = imu.last_until(now).stamp;
  present.rate = mean_rate(imu, latest - 2 * kVibrationSpan, latest);
  present.tilt_sigma = fix_.inertial.tilt_sigma;
  return present;
}

Vector3 OutputPredictor::mean_rate(const ImuHistory& imu, Time from, Time to) const {
  if (fix_.has_biases()) return imu.mean(from, to).rate - fix_.inertial.gyroscope_bias;
  // At rest all that the gyroscope reads is bias.
  return is_usable(fix_.estimate.status) ? Vector3::Zero() : imu.mean(from, to).rate;
}

}  // namespace nadir::observers
