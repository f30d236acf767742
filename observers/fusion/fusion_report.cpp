// What the fusion tells the user: which solution it gives out, and why that is not `tracking`.

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/fusion/fusion.hpp"
#include "observers/fusion/protection.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kSettlingSeconds = 1;  // in which an excess of corrections fades
constexpr Time kLongestCoast = std::chrono::seconds(10);
/// The observers need this long to part from a new filter, and so to check it.
constexpr Time kRecovery = std::chrono::seconds(2);

constexpr double kRestTiltSigma = kAccelerometerBiasSigma / kGravity;  // rad

/// Of a rest's sigma of the force, which allows for a climb that has begun. The rest's mean is surer.
constexpr double kRestForceShare = 0.15;

/// A vehicle that pitches to gather speed can hold the image's middle still. The filter sees the turn in the
/// perspective, and so does not take it for a bias.
bool is_turning(const Stillness::Rest& rest, const Filter& filter) {
  return (rest.rate - filter.state().gyroscope_bias).squaredNorm() >
         kFourSigmas * (filter.variance_of(slot::kGyroscopeBias, 3) + square(kLeastRateSigma));
}

InertialState inertial_state_of(const Filter& filter, Time stamp) {
  const FilterState& state = filter.state();
  Matrix<3, kStateSize> d_state = Matrix<3, kStateSize>::Zero();
  d_state.middleCols<2>(slot::kUp) =
      kGravity * state.key_from_body.conjugate().toRotationMatrix() * state.up.tangent();
  d_state.middleCols<3>(slot::kAccelerometerBias).setIdentity();
  return {stamp + from_seconds(state.time_offset), state.gyroscope_bias, state.accelerometer_bias,
          std::sqrt(propagated(d_state, filter.covariance()).trace() / 3 + square(kLeastAccelerationSigma)),
          std::sqrt(filter.variance_of(slot::kUp, 2) / 2)};
}

}  // namespace

void Fusion::update_doubts() {
  const double kept = std::exp(-std::abs(frame_seconds_) / kSettlingSeconds);
  denied_speed_ *= kept;
  // Where the images move the velocity by more than the IMU can have erred, either may be the wrong one.
  excess_ = has_scale() ? std::max(noise_.accelerometer().excess(), kept * excess_) : 0;
  const std::optional<Fix>& felt = felt_.fix();
  if (!has_scale() || !was_filtered_ || !felt) return;
  // A pass or a conviction may move it far at once, and the solution before may yet be the right one.
  const Vector3& before = felt->estimate.velocity;
  const double jump =
      (body_velocity(filter().value().state(), filter().value().lead()).value - before).norm();
  if (jump > kFairScale * (before.norm() + 1)) excess_ = std::max(excess_, jump / 3);
}

void Fusion::keep_heading() {
  const std::optional<Fix>& felt = felt_.fix();
  Estimate pose;
  if (filter()) world_.fill_pose(filter().value(), pose);
  if (felt || filter()) world_.remember_attitude((felt ? felt->estimate : pose).world_from_body);
}

Estimate Fusion::report(std::optional<Stillness::Rest> rest) {
  if (rest && (felt_.is_moving() || is_turning(*rest, unscaled().filter()))) rest.reset();
  if (!rest && stays_put()) felt_.stay(frame_seconds_, rest_variance_);
  const std::optional<Fix>& felt = felt_.fix();
  const bool can_feel = felt && has_imu_ && !imu_is_stuck_ && is_sure_enough(felt->estimate, rest_variance_);

  update_doubts();
  if (has_scale() && !was_filtered_) {
    if (can_feel) world_.remember(felt->estimate);
    world_.begin(filter().value());
  }
  Estimate estimate = has_scale() ? filtered() : Estimate();
  bool is_filtered = has_scale() && (!is_coasting() || is_sure_enough(estimate, 0));
  // A filter that has just found the scale may know the velocity less well than the IMU still does.
  if (is_filtered && !was_filtered_ && can_feel)
    is_filtered = estimate.velocity_sigma.norm() < felt->estimate.velocity_sigma.norm();

  inertial_ = {.exposure = stamp_, .tilt_sigma = kRestTiltSigma};
  if (is_filtered) {
    believe(estimate);
  } else if (rest) {
    estimate = at_rest(*rest);
  } else if (can_feel) {
    estimate = felt->estimate;
    estimate.status = Status::kDegraded;
    inertial_ = felt->inertial;
    world_.remember(estimate);
  } else {
    keep_heading();
    estimate = {};
  }
  resets_ += std::exchange(was_filtered_, is_filtered) && !is_filtered ? 1 : 0;
  if (!is_usable(estimate.status) && resets_ > 0) estimate.status = Status::kLost;
  was_tracking_ = estimate.status == Status::kTracking;
  estimate.stamp = stamp_;
  estimate.resets = resets_;
  estimate.reason = reason_for(estimate.status, rest && !is_filtered);
  return estimate;
}

void Fusion::believe(const Estimate& estimate) {
  inertial_ = inertial_state_of(filter().value(), stamp_);
  if (estimate.status == Status::kTracking) {
    has_tracked_ = true;
    timing_.offset = estimate.time_offset;
  }
  if (!is_healthy()) return;
  world_.remember(estimate);
  felt_.believe({estimate, mount_, inertial_});
  rest_variance_ = 0;
  rest_place_.reset();
  memory_ = {stamp_, estimate.distance, estimate.distance_sigma, estimate.velocity.norm(),
             inertial_.accelerometer_bias};
  resumed_.reset();
}

Estimate Fusion::at_rest(const Stillness::Rest& rest) {
  Estimate estimate{.status = Status::kDegraded};
  world_.fill_pose_at_rest(rest.force.normalized(), estimate);
  world_.remember(estimate);
  estimate.velocity.setZero();
  // An image that shakes, as under rotors that spool up, takes nothing from what was known before.
  // Tiles on the vehicle's legs can make a gentle take-off look like a rest, so what was felt counts for a
  // while.
  if (felt_.fix()) denied_speed_ = std::max(denied_speed_, felt_.fix()->estimate.velocity.norm());
  estimate.velocity_sigma.setConstant(
      std::max(std::min(rest.velocity_sigma, felt_.rest_sigma()), denied_speed_ / 2));
  rest_variance_ = estimate.velocity_sigma.squaredNorm();
  rest_place_ = unscaled().pose().centre;
  // A force other than gravity is a bias, or the turn of a climb.
  const Vector3 bias = rest.force - kGravity * rest.force.normalized();
  Fix fix{
      estimate,
      mount_,
      {exposure_of(stamp_), rest.rate, bias, std::hypot(rest.force_sigma, bias.norm() / 2), kRestTiltSigma}};
  fix.estimate.velocity_sigma = (estimate.velocity_sigma.array().square() + square(rest.wander)).sqrt();
  felt_.believe(fix);
  if (!imu_is_stuck_)
    begin_filter({.up = Direction(rest.force),
                  .acceleration_sigma = kRestForceShare * rest.force_sigma,
                  .accelerometer_bias = bias});
  return estimate;
}

bool Fusion::stays_put() const {
  constexpr double kRocking = 0.15;  // plane distances
  return rest_place_ && matched_ == stamp_ && unscaled().follows_images() &&
         (unscaled().pose().centre - *rest_place_).norm() < kRocking * unscaled().distance();
}

bool Fusion::is_sure_enough(const Estimate& estimate, double excused_variance) const {
  constexpr double kLargestSigma = 0.3;  // m/s, plus a share of the speed
  return stamp_ - matched_ <= kLongestCoast &&
         estimate.velocity_sigma.squaredNorm() - excused_variance <=
             square(kLargestSigma + kFairScale * estimate.velocity.norm());
}

Reason Fusion::reason_for(Status status, bool is_at_rest) const {
  if (status == Status::kTracking) return Reason::kNone;
  if (!has_imu_ || imu_is_stuck_) return Reason::kNoImu;
  if (is_at_rest) return Reason::kAtRest;
  const bool is_first = stamp_ == begun_ && !is_usable(status);  // with nothing to match yet
  if (is_coasting() && !is_first) return Reason::kNoTexture;
  if (!is_usable(status)) return Reason::kNoScale;
  const bool is_disputed = stamp_ - faulted_ < kRecovery || (was_filtered_ && detector_.has_warning());
  return is_disputed ? Reason::kChecksFail : Reason::kUnsureScale;
}

UnscaledMotion Fusion::unscaled_motion() const {
  if (matched_ != stamp_ || imu_is_stuck_ || to_seconds(stamp_ - begun_) < kSwingSeconds ||
      !unscaled().follows_images())
    return {};
  const CameraFlow flow = unscaled().filter().belief().flow;
  return {flow.divergence, flow.normal};
}

LearnedCalibration Fusion::learned_calibration() const {
  if (!was_filtered_) return {};
  const FilterState& state = filter().value().state();
  const StateVector variances = filter().value().covariance().diagonal();
  const Vector3 arm_error = state.camera_in_body - mount_.camera_in_body;
  StateRow d_arm = StateRow::Zero();
  d_arm.segment<3>(slot::kLeverArm) = arm_error.normalized();
  return {1 / (1 - state.optics[optics::kFocal]),
          std::sqrt(variances[slot::kOptics + optics::kFocal]),
          state.body_from_camera.angularDistance(mount_.body_from_camera),
          std::sqrt(variances.segment<3>(slot::kMount).maxCoeff()),
          state.camera_in_body,
          arm_error.norm(),
          std::sqrt(filter().value().variance_of(d_arm))};
}

Estimate Fusion::filtered() const {
  Estimate estimate = protected_estimate(
      filter().value(),
      {least_scale_sigma_, proven_seconds_, noise_.accelerometer().value(), detector_.sigma_factor(), excess_,
       detector_.suspected_error(), plane_share_, noise_.clipped_share(), was_tracking_});
  world_.fill_pose(filter().value(), estimate);
  if (is_coasting()) estimate.status = Status::kDegraded;
  return estimate;
}

}  // namespace nadir::observers
