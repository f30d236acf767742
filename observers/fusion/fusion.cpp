#include "observers/fusion/fusion.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

/// Calibrations are made at rest; in flight, vibration and scale errors add to the noise.
constexpr double kImuNoiseFactor = 1.5;
/// Of the accelerometer's measured noise, which holds some real vibration. The filter's corrections show the
/// rest.
constexpr double kFilterNoiseShare = 0.5;

constexpr Time kLongestFrameGap = 5s;

ImuNoise in_flight(ImuNoise noise) {
  noise.gyroscope *= kImuNoiseFactor;
  noise.accelerometer *= kImuNoiseFactor;
  noise.gyroscope_walk *= kImuNoiseFactor;
  noise.accelerometer_walk *= kImuNoiseFactor;
  return noise;
}

bool covers(const ImuHistory& imu, Time exposure) {
  return imu.reaches_back_to(exposure) && exposure - imu.last_until(exposure).stamp <= kLongestSilence;
}

bool predict_soundly(Filter& filter, const ImuHistory& imu, Time stamp) {
  return imu.reaches_back_to(filter.time()) &&
         filter.predict(imu, stamp).longest_step < to_seconds(kLongestImuGap) && filter.is_sound();
}

}  // namespace

Fusion::Fusion(Mount mount, const ImuNoise& noise, const Timing& timing)
    : mount_(std::move(mount)), noise_(in_flight(noise)), timing_(timing) {}

const StartUp& Fusion::start_up() const {
  if (!start_up_) throw std::logic_error("there is no start-up before a frame is predicted");
  return *start_up_;
}

Time Fusion::exposure_of(Time stamp) const {
  if (!start_up_) return stamp + from_seconds(timing_.offset.value_or(0));
  double offset = start_up_->tracker().state().time_offset;
  if (life_.state() == Lifecycle::State::kBridging) offset = std::max(offset, bridge_.value().time_offset());
  return stamp + from_seconds(filter_ ? std::max(offset, filter_->state().time_offset) : offset);
}

Fusion::Prediction Fusion::predict(const ImuHistory& imu, Time stamp) {
  frame_seconds_ = to_seconds(stamp - std::exchange(stamp_, stamp));
  life_.on_frame(stamp);
  if (start_up_) jitter_.add(frame_seconds_);
  const double jitter = jitter_.sigma();
  if (filter_) filter_->set_jitter(jitter);
  // The tracker goes on with a stuck gyroscope, since a coarse one may read the same at rest.
  imu_is_stuck_ = imu.is_stuck_at(stamp);
  if (filter_ && (imu_is_stuck_ || !predict_soundly(*filter_, imu, stamp))) drop_filter();
  is_matched_ = false;
  has_imu_ = covers(imu, exposure_of(stamp));
  if (has_imu_) {
    felt_.carry_to(imu, exposure_of(stamp));
    meter_.measure(imu, exposure_of(stamp));
    ImuNoise noise = meter_.at_least(noise_, kFilterNoiseShare);
    noise.gyroscope = imu_noise().gyroscope;
    if (filter_) filter_->set_white_noise(noise);
    if (start_up_) start_up_->set_white_noise(noise);
    if (bridge_)
      bridge_->predict(imu, stamp, meter_.at_least(Bridge::cautious(noise_), kImuNoiseFactor), imu_is_stuck_);
  }
  if (start_up_ && frame_seconds_ < to_seconds(kLongestFrameGap) &&
      imu.reaches_back_to(start_up_->tracker().time())) {
    start_up_->predict(imu, stamp, jitter);
    if (start_up_->tracker().is_sound() && !gives_up_start()) return Prediction::kContinued;
    // The filter has had the same false measurements.
    if (!has_tracked_ && life_.is_filter_in_use()) bridge_.value().disown();
  }

  start_up_.reset();
  drop_filter();
  has_imu_ = covers(imu, exposure_of(stamp));
  if (!has_imu_) return Prediction::kNoImu;
  begun_ = stamp;
  start_up_.emplace(mount_, noise_, timing_, imu, stamp, resumed_);
  if (!bridge_) begin_bridge(imu);
  return Prediction::kFirstFrame;
}

void Fusion::begin_bridge(const ImuHistory& imu) {
  Estimate pose{.stamp = stamp_};
  world_.fill_pose_at_rest(Vector3::UnitZ(), pose);
  bridge_.emplace(start_up().tracker(), imu, pose);
}

bool Fusion::gives_up_start() {
  if (has_tracked_ || stamp_ - begun_ <= patience_ || !start_up().is_astray()) return false;
  patience_ *= 2;  // so that a camera which really is that poor gets its turn
  return true;
}

double Fusion::correct(const ViewMeasurement& measurement) {
  StartUp& start_up = start_up_.value();
  // The plane may have changed under a camera that saw nothing of it, the more so if the scene was not flat.
  const double unseen_variance = square(kFairScale + kRoughScale * std::max(1 - 2 * plane_share_, 0.0)) *
                                 std::min(std::exchange(unseen_ground_, 0), 1.0);
  Filter::Correction correction = start_up.correct(measurement);
  if (filter_) {
    filter_->doubt_plane(unseen_variance, unseen_variance);
    correction = filter_->correct(measurement, start_up.image_inflation());
  }
  learn_imu_noise(correction);
  is_matched_ = true;
  bridge_.value().doubt_distance(unseen_variance);
  bridge_->correct(start_up.tracker());
  life_.on_image_fused();
  return filter_ ? correction.innovation : kUnknown;
}

void Fusion::learn_imu_noise(const Filter::Correction& correction) {
  const double seconds = std::min(frame_seconds_, to_seconds(Lifecycle::kCoastingAfter));
  gyroscope_.learn(correction.attitude_step, correction.attitude_variance, seconds);
  start_up_.value().set_gyroscope_inflation(gyroscope_.value());
  if (!filter_) return;
  const double distance = 1 / filter_->state().inverse_distance;
  accelerometer_.learn(correction.velocity_step * distance, correction.velocity_variance * square(distance),
                       seconds);
  filter_->set_inflations(gyroscope_.value(), accelerometer_.value());
}

void Fusion::renew_keyframe(const Handover& handover) {
  StartUp& start_up = start_up_.value();
  const double unit = start_up.unit();
  start_up.renew_keyframe(handover);
  is_matched_ ? bridge_.value().renew_keyframe(start_up.unit() / unit, handover.scale_drift)
              : bridge_.value().renew_keyframe_unseen();
  unseen_ground_ += handover.unseen_ground;
  if (!filter_) return;
  world_.move_keyframe(*filter_);
  filter_->renew_keyframe(handover);
  filter_->doubt_scale(handover.scale_drift);
  // The depths carry the scale, and are biased where the tracker that measures them could start no filter.
  if (!start_up.follows_images())
    filter_->doubt_scale(kSureScale * std::sqrt(handover.reference.epipole.norm()));
}

}  // namespace nadir::observers
