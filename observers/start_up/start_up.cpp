#include "observers/start_up/start_up.hpp"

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

constexpr double kVelocityWalk = 1.5;  // 1/s/sqrt(s)
/// These let the normal and the bias leave first guesses about which the tracker was wrongly linearised.
constexpr double kNormalWalk = 0.02;          // rad/sqrt(s)
constexpr double kGyroscopeBiasWalk = 0.002;  // rad/s/sqrt(s)
/// See ImageNoise::misfit. A sound tracker's is about 1, but can be 20 in the first second of a real flight.
constexpr double kLargestMisfit = 35;

Filter make_tracker(const Mount& mount, const ImuNoise& noise, const Timing& timing, const ImuHistory& imu,
                    Time stamp, const std::optional<Checkpoint>& learned) {
  const Time exposure = stamp + from_seconds(timing.offset.value_or(0));
  const ImuSample& sample = imu.last_until(exposure);
  FilterState state;
  state.time_offset = timing.offset.value_or(0);
  state.body_from_camera = mount.body_from_camera;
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

  Filter::Noise unscaled{noise, kVelocityWalk, kNormalWalk};
  unscaled.imu.accelerometer_walk = 0;
  Filter tracker(mount.camera_in_body, unscaled, sample.stamp, state, sigma.cwiseAbs2().asDiagonal());
  tracker.set_calibration_priors();
  tracker.predict(imu, stamp);
  tracker.renew_keyframe({});
  return tracker;
}

}  // namespace

StartUp::StartUp(const Mount& mount, const ImuNoise& noise, const Timing& timing, const ImuHistory& imu,
                 Time stamp, const std::optional<Checkpoint>& learned)
    : noise_(noise), tracker_(make_tracker(mount, noise, timing, imu, stamp, learned)) {
  log_.add_frame(stamp, 0);
}

void StartUp::predict(const ImuHistory& imu, Time stamp, double jitter) {
  guess_.reset();
  log_.add_frame(stamp, jitter);
  tracker_.set_jitter(jitter);
  const Preintegration step = tracker_.predict(imu, stamp);
  path_.extend(step, tracker_.state().gyroscope_bias);
}

Filter::Correction StartUp::correct(const ViewMeasurement& measurement) {
  Filter::Correction correction = tracker_.correct(measurement, image_noise_.inflation());
  image_noise_.learn(correction.residual, measurement.information, correction.expected_misfit,
                     tracker_.frame_seconds());
  // Residuals beyond the images' noise may as well be a wrong bias, which the inflation would else hold fast.
  tracker_.doubt_gyroscope_bias(square(kGyroscopeBiasWalk) * std::min(image_noise_.misfit(), kLargestMisfit) *
                                tracker_.frame_seconds());
  path_.mark(tracker_);
  log_.add_measurement(measurement);
  cross_share_ += std::min(tracker_.frame_seconds() / kMemorySeconds, 1.0) *
                  (measurement.grain.cross_share - cross_share_);
  return correction;
}

bool StartUp::is_astray() const { return image_noise_.misfit() > kLargestMisfit; }

bool StartUp::follows_images() const { return !is_astray() && cross_share_ > kFairCrossShare; }

void StartUp::renew_keyframe(const Handover& handover) {
  key_ = pose();
  const FilterState before = tracker_.state();
  const ViewBelief belief = tracker_.belief();
  tracker_.renew_keyframe(handover);
  image_noise_.forget_last_residual();
  const Vector3 step = handover.step + times(handover.d_step, belief.view.minus(handover.reference));
  path_.renew_keyframe(before, tracker_.state(), belief.distance_ratio / (belief.flow.normal + step).norm());
  log_.add_keyframe(handover, tracker_, path_.unit());
}

UnscaledPose StartUp::pose() const {
  const CameraPose camera = tracker_.camera();
  return {(key_.path_from_camera * camera.key_from_camera).normalized(),
          key_.centre + path_.unit() * (key_.path_from_camera * camera.centre)};
}

void StartUp::refit() { guess_ = cross_share_ > kFairCrossShare ? path_.fit(tracker_) : std::nullopt; }

std::optional<MetricGuess> StartUp::guess_at(double metres) {
  return follows_images() ? path_.fit(tracker_, distance() / metres) : std::nullopt;
}

std::optional<MetricGuess> StartUp::guess() const {
  return guess_ && guess_->doubt <= kFairScale ? guess_ : std::nullopt;
}

}  // namespace nadir::observers
