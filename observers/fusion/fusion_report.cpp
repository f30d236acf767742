// What the fusion tells the user: the status, and sigmas that allow for what the filter's model leaves out.

#include <algorithm>
#include <cmath>

#include "observers/fusion/fusion.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kUnmendedShare = 0.4;    // of an error of the focal length that was learned in flight
constexpr double kSettlingSeconds = 3.5;  // in which the doubts of a start, of clipping and of a pull fade

/// What makes a sensor of the IMU look noisy may be a lasting error, which averages out less than noise. The
/// sigmas grow with this power of its inflation, to 2.5 times at most; it is sized on the rough flights.
constexpr double kInflationPower = 0.15;

/// The speed's bound is two sigmas while the start-up's fit confirms the scale. Without that the errors have
/// longer tails.
constexpr double kUnconfirmedSigmas = 3;
/// m/s. Below it the speed need be no surer than at it.
constexpr double kSlowSpeed = 0.5;

constexpr Time kLongestDoubt = std::chrono::milliseconds(500);  // of a bridge that has images

constexpr double kRestTiltSigma = kAccelerometerBiasSigma / kGravity;  // rad

/// A vehicle that pitches to gather speed can hold the image's middle still. The tracker sees the turn in the
/// perspective, and so does not take it for a bias.
bool is_turning(const Stillness::Rest& rest, const Filter& tracker) {
  const double variance = tracker.covariance().diagonal().segment<3>(slot::kGyroscopeBias).sum();
  return (rest.rate - tracker.state().gyroscope_bias).squaredNorm() >
         kFourSigmas * (variance + square(kLeastRateSigma));
}

}  // namespace

Estimate Fusion::report(const ImuHistory& imu, std::optional<Stillness::Rest> rest) {
  if (rest && (felt_.is_moving() || is_turning(*rest, start_up().tracker()))) rest.reset();
  // An image that shakes, as under rotors that spool up, takes nothing from what was known before.
  if (rest) rest->velocity_sigma = std::min(rest->velocity_sigma, felt_.rest_sigma());
  const std::optional<Estimate> carried = life_.is_filter_in_use() ? std::nullopt : bridged();
  // Images that do not make it sure at once have no scale to do so with, and only pull its speed to zero.
  if (carried || rest || life_.is_filter_in_use() || !is_matched_) bridge_doubted_ = stamp_;
  if (bridge_ && bridge_->has_outset() && stamp_ - bridge_doubted_ > kLongestDoubt) bridge_->disown();
  // With a distance, the bridge knows better than a rest how fast the vehicle may be.
  const bool has_distance = carried && carried->distance > 0;
  life_.on_fallbacks(rest && !has_distance, carried.has_value());
  // A scale that was learned while an axis clipped stays wrong after the clipping has stopped.
  const double kept = std::exp(-std::abs(frame_seconds_) / kSettlingSeconds);
  clipped_shares_ = imu.clipped_shares(stamp_).cwiseMax(kept * clipped_shares_);
  // Where the images move the velocity by more than the IMU can have erred, either may be the wrong one.
  if (life_.state() == Lifecycle::State::kRecovering) pull_ = 0;  // it was the faulty filter's
  pull_ = std::max(accelerometer_.excess(), kept * pull_);
  Estimate estimate;
  estimate.stamp = stamp_;
  estimate.status = life_.resets() > 0 ? Status::kLost : Status::kInitializing;
  estimate.resets = life_.resets();
  switch (life_.state()) {
    case Lifecycle::State::kInitializing:
    case Lifecycle::State::kLost:
      // The gyroscope keeps the heading for the next estimate.
      if (has_imu_ && life_.resets() > 0) world_.remember_attitude(bridge_.value().world_from_body());
      break;
    case Lifecycle::State::kAtRest:
      estimate.status = Status::kDegraded;
      world_.fill_pose_at_rest(rest.value().force.normalized(), estimate);
      world_.remember(estimate);
      estimate.velocity.setZero();
      bridge_.value().begin_at_rest(start_up().tracker(), *rest, estimate);
      estimate.velocity_sigma =
          (bridge_->pull_sigma().array().square() + square(rest->velocity_sigma)).sqrt();
      felt_.believe({estimate, mount_, bridge_->inertial_state()});
      break;
    case Lifecycle::State::kBridging:
      estimate = carried.value();
      pull_ = bridge_.value().pull_sigma().norm();  // a filter that begins from it has the same error
      world_.remember(estimate);
      break;
    case Lifecycle::State::kRecovering:
    case Lifecycle::State::kNominal:
    case Lifecycle::State::kCoasting:
      fill_from_filter(filter_.value(), estimate);
      if (is_healthy()) {
        world_.remember(estimate);
        bridge_.value().begin_at(*filter_, estimate);
        felt_.believe({estimate, mount_, inertial_state()});
        resumed_.reset();
      }
      has_tracked_ = has_tracked_ || estimate.status == Status::kTracking;
      if (estimate.status == Status::kTracking) timing_.offset = estimate.time_offset;
      break;
  }
  estimate.reason = reason_for(estimate.status);
  return estimate;
}

Reason Fusion::reason_for(Status status) const {
  if (status == Status::kTracking) return Reason::kNone;
  if (!has_imu_ || imu_is_stuck_) return Reason::kNoImu;
  if (life_.state() == Lifecycle::State::kAtRest) return Reason::kAtRest;
  const bool is_first = stamp_ == begun_ && !is_usable(status);  // with nothing to match yet
  if (life_.since_image() >= Lifecycle::kCoastingAfter && !is_first) return Reason::kNoTexture;
  if (!is_usable(status)) return Reason::kNoScale;
  const bool is_disputed =
      life_.state() == Lifecycle::State::kRecovering || (life_.is_filter_in_use() && detector_.has_warning());
  return is_disputed ? Reason::kChecksFail : Reason::kUnsureScale;
}

std::optional<Estimate> Fusion::bridged() const {
  if (!bridge_ || !bridge_->has_outset() || !has_imu_) return std::nullopt;
  Estimate estimate{.stamp = stamp_, .status = Status::kDegraded, .resets = life_.resets()};
  bridge_->fill(estimate);
  // Only what it has lost since a rest counts, as that rest was given out with its sigma.
  if (!is_sure_enough(estimate.velocity, estimate.velocity_sigma.squaredNorm() - bridge_->rest_variance()))
    return std::nullopt;
  return estimate;
}

InertialState Fusion::inertial_state() const {
  if (life_.state() == Lifecycle::State::kBridging) {
    InertialState carried = bridge_.value().inertial_state();
    carried.tilt_sigma = std::hypot(kRestTiltSigma, carried.acceleration_sigma / kGravity);
    return carried;
  }
  if (!life_.is_filter_in_use()) return {.exposure = stamp_, .tilt_sigma = kRestTiltSigma};
  const Filter& filter = filter_.value();
  const FilterState& state = filter.state();
  Matrix<3, kStateSize> d_state = Matrix<3, kStateSize>::Zero();
  d_state.middleCols<2>(slot::kUp) =
      kGravity * state.key_from_body.conjugate().toRotationMatrix() * state.up.tangent();
  d_state.middleCols<3>(slot::kAccelerometerBias).setIdentity();
  return {stamp_ + from_seconds(state.time_offset), state.gyroscope_bias, state.accelerometer_bias,
          std::sqrt(filter.variances_of(d_state).mean() + square(kLeastAccelerationSigma)),
          std::sqrt(filter.covariance().diagonal().segment<2>(slot::kUp).mean())};
}

UnscaledMotion Fusion::unscaled_motion() const {
  if (!is_matched_ || imu_is_stuck_ || stamp_ - begun_ < Lifecycle::kWarmUp || !start_up().follows_images())
    return {};
  const CameraFlow flow = start_up().tracker().belief().flow;
  return {flow.divergence, flow.normal};
}

LearnedCalibration Fusion::learned_calibration() const {
  if (!life_.is_filter_in_use()) return {};
  const FilterState& state = filter_.value().state();
  const StateVector variances = filter_->covariance().diagonal();
  return {1 / (1 - state.optics[optics::kFocal]), std::sqrt(variances[slot::kOptics + optics::kFocal]),
          state.body_from_camera.angularDistance(mount_.body_from_camera),
          std::sqrt(variances.segment<3>(slot::kMount).maxCoeff())};
}

void Fusion::fill_from_filter(const Filter& filter, Estimate& estimate) const {
  const FilterState& state = filter.state();
  const LinearisedPose camera = filter.pose();
  const auto velocity = body_velocity(state, filter.lead());
  const auto distance = plane_distance(state, camera);

  const double speed = velocity.value.norm();
  const double youth = std::exp(-to_seconds(life_.filter_age()) / kSettlingSeconds);
  // A start from one source alone may be false, in its course too, and most so when it finds no speed.
  const double unproven = is_borne_out_ ? 0 : kRoughScale * youth;
  const double false_speed = std::max(pull_, unproven * (speed + kSlowSpeed));

  const double factor = detector_.sigma_factor() *
                        std::pow(std::max(accelerometer_.value(), gyroscope_.value()), kInflationPower);
  // The velocity may be another moment's, by as much as the two filters differ about the time offset.
  const Vector3 lag_error = velocity.d_state.col(slot::kStampError) *
                            (state.time_offset - start_up().tracker().state().time_offset);
  const Vector3 velocity_variances = square(factor) * filter.variances_of(velocity.d_state) +
                                     filter.variances_if_rough(velocity.d_state) + lag_error.cwiseAbs2() +
                                     Vector3::Constant(square(false_speed) / 3);
  const double distance_sigma = factor * std::sqrt(filter.variance_of(distance.d_state));

  const double doubt =
      std::max(detector_.suspected_error(), life_.state() == Lifecycle::State::kRecovering ? kRoughScale : 0);
  const double rig_doubt = std::max(filter.is_calibration_rough() ? 2 * kGainDoubt : kGainDoubt,
                                    kUnmendedShare * std::abs(state.optics[optics::kFocal]));
  // A new filter is linearised about guesses, and too sure of itself.
  const double unsettled = kSureScale * youth;
  // While an axis is at its limit it does not feel the acceleration, and the scale falls short by that share.
  const double unmodelled = std::hypot(rig_doubt + clipped_shares_.maxCoeff() + unsettled,
                                       filter.linearisation_sigma(), disagreement_.value());
  const Vector3 course = velocity.value / (speed + 1e-9);
  // The other axes give the scale, unless most of the motion is along the one that clips.
  const double speed_doubt =
      rig_doubt + clipped_shares_.dot((2 * course.cwiseAbs2() - Vector3::Ones()).cwiseMax(0));
  const double sigmas = stamp_ - confirmed_ < Lifecycle::kRecovery ? 2 : kUnconfirmedSigmas;
  // The unsettled doubt is sized for the worst starts, so it is such a bound already.
  const double speed_bound =
      std::hypot(sigmas * std::sqrt(filter.variance_of(times(transposed(course), velocity.d_state))),
                 sigmas * speed_doubt * speed, std::hypot(unsettled * speed, unproven * speed, pull_));
  const bool sure = life_.state() == Lifecycle::State::kNominal && filter.scale_sigma() < kSureScale &&
                    speed_bound < kSureScale * std::max(speed, kSlowSpeed) && !detector_.has_warning();
  estimate.status = sure ? Status::kTracking : Status::kDegraded;
  world_.fill_pose(filter, estimate);
  estimate.velocity = velocity.value;
  estimate.velocity_sigma = (velocity_variances + (unmodelled * velocity.value).cwiseAbs2()).array().sqrt() +
                            doubt * velocity.value.norm();
  estimate.distance = distance.value;
  // The fewer tiles lie on the plane, the less its distance means.
  const double plane_doubt = std::max(1 - plane_share_ / kChanceShare, 0.0);
  estimate.distance_sigma =
      std::hypot(distance_sigma, unmodelled * distance.value) + distance.value * (plane_doubt + doubt);
  estimate.normal = camera.value.key_from_camera.conjugate() * state.normal.vector();
  estimate.time_offset = state.time_offset;
}

}  // namespace nadir::observers
