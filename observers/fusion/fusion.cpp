#include "observers/fusion/fusion.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestFrameGap = 5s;

bool covers(const ImuHistory& imu, Time exposure) {
  return imu.reaches_back_to(exposure) && exposure - imu.last_until(exposure).stamp <= kLongestSilence;
}

}  // namespace

Fusion::Fusion(Mount mount, const ImuNoise& noise, const Timing& timing)
    : mount_(std::move(mount)), noise_(noise), timing_(timing) {}

const UnscaledFilter& Fusion::unscaled() const {
  if (!unscaled_) throw std::logic_error("there is no filter before a frame is predicted");
  return *unscaled_;
}

Time Fusion::exposure_of(Time stamp) const {
  if (!unscaled_) return stamp + from_seconds(timing_.offset.value_or(0));
  const double offset = unscaled_->filter().state().time_offset;
  return stamp + from_seconds(filter() ? std::max(offset, filter()->state().time_offset) : offset);
}

Fusion::Prediction Fusion::predict(const ImuHistory& imu, Time stamp) {
  frame_seconds_ = to_seconds(stamp - std::exchange(stamp_, stamp));
  if (unscaled_) noise_.add_frame(frame_seconds_);
  // The unscaled filter goes on with a stuck gyroscope, since a coarse one may read the same at rest.
  imu_is_stuck_ = imu.is_stuck_at(stamp);
  has_imu_ = covers(imu, exposure_of(stamp));
  if (has_imu_) noise_.measure(imu, exposure_of(stamp));
  if (has_imu_ && !imu_is_stuck_) felt_.carry_to(imu, exposure_of(stamp));
  const ProcessNoise noise = noise_.process_noise();
  if (imu_is_stuck_) smoother_.drop();
  if (filter()) smoother_.predict(imu, stamp, noise);
  // The cause of a fault may be in what the unscaled filter has learned, as when the mount slips.
  if (unscaled_ && faulted_ < begun_ && frame_seconds_ < to_seconds(kLongestFrameGap)) {
    if (unscaled_->predict(imu, stamp, noise) && !gives_up_start()) return Prediction::kContinued;
    // The filter has had the same false measurements.
    if (!has_tracked_) memory_.reset();
    if (!has_tracked_ && was_filtered_) felt_ = {};
  }

  unscaled_.reset();
  rest_place_.reset();
  smoother_.drop();
  has_imu_ = covers(imu, exposure_of(stamp));
  if (!has_imu_) return Prediction::kNoImu;
  begun_ = stamp;
  unscaled_.emplace(mount_, timing_, imu, stamp, resumed_);
  return Prediction::kFirstFrame;
}

bool Fusion::gives_up_start() {
  if (has_tracked_ || stamp_ - begun_ <= patience_ || !unscaled().is_astray()) return false;
  patience_ *= 2;  // so that a camera which really is that poor gets its turn
  return true;
}

double Fusion::correct(const ViewMeasurement& measurement) {
  UnscaledFilter& unscaled = unscaled_.value();
  // The plane may have changed under a camera that saw nothing of it, the more so if the scene was not flat.
  const double unseen_variance = square(kFairScale + kRoughScale * std::max(1 - 2 * plane_share_, 0.0)) *
                                 std::min(std::exchange(unseen_ground_, 0), 1.0);
  const double seconds = std::min(frame_seconds_, to_seconds(kCoastingAfter));
  matched_ = stamp_;
  Filter::Correction correction = unscaled.correct(measurement);
  unscaled.judge_suspects();
  if (filter()) {
    correction = smoother_.correct(measurement, unscaled.image_inflation(), unseen_variance);
    if (has_scale() && !detector_.has_warning()) filter()->judge_suspects();
    noise_.learn_accelerometer(correction, 1 / filter()->state().inverse_distance, has_scale(), seconds);
  }
  noise_.learn_gyroscope(correction, seconds);
  return filter() ? correction.innovation : kUnknown;
}

void Fusion::renew_keyframe(Handover handover) {
  UnscaledFilter& unscaled = unscaled_.value();
  unscaled.renew_keyframe(handover);
  unseen_ground_ += handover.unseen_ground;
  if (!filter()) return;
  world_.move_keyframe(filter().value());
  // The depths carry the scale, and are biased where the images are not followed well.
  if (!unscaled.follows_images())
    handover.scale_drift =
        std::hypot(handover.scale_drift, kSureScale * std::sqrt(handover.reference.epipole.norm()));
  smoother_.renew_keyframe(handover);
}

}  // namespace nadir::observers
