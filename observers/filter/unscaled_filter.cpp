#include "observers/filter/unscaled_filter.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

// Standard deviations before anything is known.
constexpr double kVelocitySigma = 2;    // 1/s
constexpr double kNormalSigma = 0.5;    // rad
constexpr double kReadoutSigma = 0.01;  // s
constexpr double kKnownReadoutSigma = 0.0003;
/// s. Offsets of five times this are still found. With a wider one, the first frames send it to a false
/// minimum.
constexpr double kTimeOffsetSigma = 0.03;

/// See ImageNoise::misfit. A sound filter's is about 1, but can be 20 in the first second of a real flight.
constexpr double kLargestMisfit = 35;

Filter make_filter(const Mount& mount, const Timing& timing, const ImuHistory& imu, Time stamp,
                   const std::optional<Checkpoint>& learned) {
  const Time exposure = stamp + from_seconds(timing.offset.value_or(0));
  const ImuSample& sample = imu.last_until(exposure);
  FilterState state;
  state.time_offset = timing.offset.value_or(0);
  state.body_from_camera = mount.body_from_camera;
  state.camera_in_body = mount.camera_in_body;
  state.optics[optics::kReadout] = timing.readout.value_or(0);
  double bias_sigma = kGyroscopeBiasSigma;
  if (learned) {
    constexpr double kWarmingSeconds = 60;  // in which a bias moves by its least sigma
    state.body_from_camera = learned->body_from_camera;
    state.optics = learned->optics;
    state.gyroscope_bias = learned->gyroscope_bias;
    bias_sigma = std::min(
        bias_sigma, kLeastRateSigma * (1 + std::abs(to_seconds(stamp - learned->stamp)) / kWarmingSeconds));
  }
  state.key_from_body = state.body_from_camera.conjugate();
  const Vector3 up = (state.key_from_body * imu.mean(exposure - 100ms, exposure).specific_force).normalized();
  // Level ground if the camera sees any, else a wall ahead.
  state.normal = Direction(up.z() < -0.2 ? Vector3(-up) : Vector3::UnitZ());

  StateVector sigma = StateVector::Zero();
  sigma.segment<3>(slot::kVelocity).setConstant(kVelocitySigma);
  sigma.segment<2>(slot::kNormal).setConstant(kNormalSigma);
  sigma.segment<3>(slot::kGyroscopeBias).setConstant(bias_sigma);
  sigma[slot::kTimeOffset] = kTimeOffsetSigma;
  sigma[slot::kOptics + optics::kReadout] = timing.readout ? kKnownReadoutSigma : kReadoutSigma;

  Filter filter(sample.stamp, state, sigma.cwiseAbs2().asDiagonal());
  filter.predict(imu, stamp, {});
  filter.renew_keyframe({});
  return filter;
}

}  // namespace

UnscaledFilter::UnscaledFilter(const Mount& mount, const Timing& timing, const ImuHistory& imu, Time stamp,
                               const std::optional<Checkpoint>& learned)
    : filter_(make_filter(mount, timing, imu, stamp, learned)) {}

bool UnscaledFilter::predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise) {
  if (!imu.reaches_back_to(filter_.time())) return false;
  filter_.predict(imu, stamp, noise);  // a gap in the samples costs it only the attitude's sigma
  return filter_.is_sound();
}

Filter::Correction UnscaledFilter::correct(const ViewMeasurement& measurement) {
  Filter::Correction correction = filter_.correct(measurement, image_noise_.inflation());
  image_noise_.learn(correction.residual, measurement.information, correction.expected_misfit,
                     filter_.frame_seconds());
  // Residuals beyond the images' noise may as well be a wrong bias, which the inflation would else hold fast.
  filter_.doubt(
      slot::kGyroscopeBias, 3,
      square(kEarlyBiasWalk) * std::min(image_noise_.misfit(), kLargestMisfit) * filter_.frame_seconds());

  seen_seconds_ += filter_.frame_seconds();
  cross_share_ += std::min(filter_.frame_seconds() / std::clamp(seen_seconds_, 1e-9, kMemorySeconds), 1.0) *
                  (measurement.grain.cross_share - cross_share_);
  return correction;
}

bool UnscaledFilter::is_astray() const { return image_noise_.misfit() > kLargestMisfit; }

bool UnscaledFilter::follows_images() const { return !is_astray() && cross_share_ > kFairCrossShare; }

void UnscaledFilter::renew_keyframe(const Handover& handover) {
  key_ = pose();
  const ViewBelief belief = filter_.belief();
  filter_.renew_keyframe(handover);
  image_noise_.forget_last_residual();
  const Vector3 step = handover.step + times(handover.d_step, belief.view.minus(handover.reference));
  unit_ *= belief.distance_ratio / (belief.flow.normal + step).norm();
}

UnscaledPose UnscaledFilter::pose() const {
  const CameraPose camera = filter_.camera();
  return {(key_.path_from_camera * camera.key_from_camera).normalized(),
          key_.centre + unit_ * (key_.path_from_camera * camera.centre)};
}

}  // namespace nadir::observers
