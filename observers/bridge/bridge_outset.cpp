// What a bridge begins from, and what it gives at its end.

#include <algorithm>
#include <cmath>

#include "observers/bridge/bridge.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

// Standard deviations of what nothing is known of.
constexpr double kUnknownSpeed = 10;        // m/s
constexpr double kUnknownAcceleration = 3;  // m/s^2
constexpr double kUnknownDistance = 50;     // m
/// Relative; the time offset's and the calibration's share of the velocity's error, and the tracker's of the
/// distance's.
constexpr double kUnmodelledError = 0.05;

}  // namespace

Bridge::Bridge(const Filter& tracker, const ImuHistory& imu, const Estimate& pose)
    : mount_(tracker.mount()),
      time_(pose.stamp + from_seconds(tracker.state().time_offset)),
      stamp_(pose.stamp),
      world_from_body_(pose.world_from_body),
      position_(pose.position),
      gyroscope_bias_(tracker.state().gyroscope_bias) {
  forget_motion(imu.mean(time_ - std::chrono::milliseconds(100), time_));
  forget_distance(tracker);
  covariance_.diagonal().segment<2>(kJerk).setConstant(square(kGravity * kGyroscopeBiasSigma / 2));
}

void Bridge::forget_motion(const ImuSample& recent) {
  world_from_body_ =
      rotation_between(world_from_body_ * recent.specific_force, Vector3::UnitZ()) * world_from_body_;
  covariance_.diagonal().segment<3>(kVelocity).array() += square(kUnknownSpeed);
  covariance_.diagonal().segment<3>(kAcceleration).array() += square(kUnknownAcceleration);
}

void Bridge::forget_distance(const Filter& tracker) {
  Vector<kSize> cause = Vector<kSize>::Unit(kDistance);
  const CameraPose camera = tracker.camera();
  cause.head<3>() =
      world_from_body_ * mount_.body_from_camera * camera.key_from_camera.conjugate() * camera.centre;
  covariance_ += square(kUnknownDistance) * outer(cause);
  key_distance_ = lag_ = 0;
  travel_.setZero();
  time_offset_ = tracker.state().time_offset;
  covariance_(kLag, kLag) = tracker.covariance()(slot::kTimeOffset, slot::kTimeOffset);
}

void Bridge::begin_at_rest(const Filter& tracker, const Stillness::Rest& rest, const Estimate& pose) {
  // A rest is a correction too, and a false one if the tiles are on the vehicle. One that lasts is believed.
  pull_.segment<3>(kVelocity) -= velocity_;
  pull_.segment<3>(kAcceleration) +=
      kGravity * Vector3::UnitZ() - world_from_body_ * (rest.force - accelerometer_bias_);
  pull_.segment<3>(kJerk) +=
      kGravity * Vector3::UnitZ().cross(world_from_body_ * (rest.rate - gyroscope_bias_));
  if (!has_outset_) {
    // All that is known then is that a force other than gravity is a bias, or the turn of a climb.
    pull_.setZero();
    peak_pull_.setZero();
    pull_[kAcceleration + 2] = kGravity - rest.force.norm();
    pull_[kVelocity + 2] = pull_[kAcceleration + 2] * to_seconds(Stillness::kWindow);
  }
  pull_ *= std::exp(-frame_seconds_ / kMemorySeconds);

  world_from_body_ = pose.world_from_body;
  position_ = pose.position;
  rest_height_ = position_.z();
  rest_variance_ = 3 * square(rest.velocity_sigma);
  velocity_.setZero();
  gyroscope_bias_ = rest.rate;
  accelerometer_bias_ = rest.force - kGravity * rest.force.normalized();
  covariance_.setZero();
  covariance_.diagonal().segment<3>(kVelocity).setConstant(square(rest.velocity_sigma) + square(rest.wander));
  covariance_.diagonal().segment<3>(kAcceleration).setConstant(square(rest.force_sigma));
  covariance_.diagonal().segment<2>(kJerk).setConstant(square(kGravity * rest.rate_sigma));
  forget_distance(tracker);
  time_ = stamp_ + from_seconds(time_offset_);
  scaled_seconds_ = 0;
  has_height_ = false;
  has_outset_ = true;
  has_recalled_ = false;
  coasted_drift_ = 0;
}

void Bridge::begin_at(const Filter& filter, const Estimate& pose) {
  const FilterState& state = filter.state();
  const LinearisedPose camera = filter.pose();
  const Matrix3 world_from_key = state.up.frame().conjugate().toRotationMatrix();
  const Matrix3 world_from_body = pose.world_from_body.toRotationMatrix();
  mount_ = filter.mount();
  time_offset_ = state.time_offset;
  time_ = stamp_ + from_seconds(time_offset_);
  world_from_body_ = pose.world_from_body;
  position_ = pose.position;
  gyroscope_bias_ = state.gyroscope_bias;
  accelerometer_bias_ = state.accelerometer_bias;
  normal_ = world_from_key * state.normal.vector();
  key_distance_ = 1 / state.inverse_distance;
  travel_ = key_distance_ * (world_from_key * camera.value.centre);
  velocity_ = world_from_body * pose.velocity;
  lag_ = scaled_seconds_ = 0;
  rest_height_ = kUnknown;
  rest_variance_ = 0;
  has_height_ = false;
  has_outset_ = true;
  has_recalled_ = false;
  pull_.setZero();
  peak_pull_.setZero();
  coasted_drift_ = 0;

  const Matrix3 d_tilt = -kGravity * skew(Vector3::UnitZ());  // of the acceleration, by a turn of the body
  Matrix<kSize, kStateSize> d_filter = Matrix<kSize, kStateSize>::Zero();
  d_filter.block<3, 3>(kTravel, slot::kPosition) = key_distance_ * world_from_key;
  d_filter.block<3, 3>(kVelocity, slot::kVelocity) = key_distance_ * world_from_key;
  d_filter.block<3, 1>(kTravel, slot::kInverseDistance) = -key_distance_ * travel_;
  d_filter.block<3, 1>(kVelocity, slot::kInverseDistance) = -key_distance_ * velocity_;
  d_filter(kDistance, slot::kInverseDistance) = -square(key_distance_);
  d_filter.block<3, 3>(kAcceleration, slot::kAttitude) = times(d_tilt, world_from_key);
  d_filter.block<3, 2>(kAcceleration, slot::kUp) = -kGravity * times(world_from_key, state.up.tangent());
  d_filter.block<3, 3>(kAcceleration, slot::kAccelerometerBias) = -world_from_body;
  d_filter.block<3, 3>(kJerk, slot::kGyroscopeBias) = -times(d_tilt, world_from_body);
  d_filter(kLag, slot::kTimeOffset) = 1;
  covariance_ = propagated(d_filter, filter.covariance());
}

void Bridge::recall(double distance, double doubt, const Vector3& accelerometer_bias) {
  take_distance(distance, doubt);
  accelerometer_bias_ = accelerometer_bias;
  has_recalled_ = true;
}

void Bridge::distrust(double error) {
  Vector<kSize> lengths = Vector<kSize>::Zero();
  lengths.segment<3>(kTravel) = travel_;
  lengths.segment<3>(kVelocity) = velocity_;
  lengths[kDistance] = key_distance_;
  covariance_ += square(error) * outer(lengths);
  covariance_.diagonal().segment<3>(kVelocity).array() += square(error * (1 + velocity_.norm()));
  covariance_.diagonal().segment<3>(kAcceleration).array() += square(error * kUnknownAcceleration);
  covariance_.diagonal().segment<2>(kJerk).array() += square(error * kGravity * kGyroscopeBiasSigma / 2);
}

Bridge::Row Bridge::d_distance() const {
  Row row = Row::Unit(kDistance);
  row.segment<3>(kTravel) = -normal_;
  return row;
}

double Bridge::doubt() const {
  return distance() > 0 ? std::sqrt(propagated(d_distance(), covariance_).value()) / distance() : HUGE_VAL;
}

double Bridge::clearance() const {
  if (doubt() < kLostScale) return distance();
  return std::isnan(rest_height_) ? HUGE_VAL : position_.z() - rest_height_;
}

Vector3 Bridge::pull_sigma() const {
  return (world_from_body_.conjugate() * pull_.segment<3>(kVelocity)).cwiseAbs().cwiseMax(peak_pull_) / 2;
}

void Bridge::fill(Estimate& estimate) const {
  const Matrix3 body_from_world = world_from_body_.conjugate().toRotationMatrix();
  // The frame's moment is known only as well as the time offset.
  const Vector3 variances =
      propagated(body_from_world, Matrix3(covariance_.block<3, 3>(kVelocity, kVelocity))).diagonal() +
      covariance_(kLag, kLag) * (body_from_world * acceleration_).cwiseAbs2() + pull_sigma().cwiseAbs2();
  estimate.position = position_;
  estimate.world_from_body = world_from_body_;
  estimate.velocity = body_from_world * velocity_;
  estimate.velocity_sigma =
      (variances + square(kUnmodelledError) * estimate.velocity.cwiseAbs2()).cwiseSqrt();
  if (doubt() > kLostScale) return;
  estimate.distance = distance();
  estimate.distance_sigma = distance() * std::hypot(doubt(), kUnmodelledError);
  estimate.normal = (world_from_body_ * mount_.body_from_camera).conjugate() * normal_;
}

InertialState Bridge::inertial_state() const {
  return {time_, gyroscope_bias_, accelerometer_bias_,
          std::sqrt(covariance_.diagonal().segment<3>(kAcceleration).mean())};
}

MetricGuess Bridge::guess() const {
  const Quaternion body_from_world = world_from_body_.conjugate();
  const Matrix3 rotation = body_from_world.toRotationMatrix();
  Matrix<8, kSize> d_state = Matrix<8, kSize>::Zero();
  d_state(0, kDistance) = 1 / key_distance_;
  d_state.block<3, 3>(1, kVelocity) = rotation;
  d_state.block<3, 1>(1, kLag) = rotation * acceleration_;
  d_state.block<3, 3>(4, kAcceleration) = -rotation;
  d_state(7, kLag) = 1;
  Matrix<8> covariance = propagated(d_state, covariance_);
  covariance(0, 0) += square(kUnmodelledError);
  return {1 / key_distance_,
          body_from_world * (velocity_ + lag_ * acceleration_),
          {body_from_world * Vector3(0, 0, -kGravity), accelerometer_bias_, gyroscope_bias_},
          std::hypot(doubt(), kUnmodelledError),
          Carried{time_offset_ + lag_, covariance}};
}

}  // namespace nadir::observers
