#include "observers/bridge/bridge.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kNoiseFactor = 3;
// The error of the travel that the images show, in distances. It lasts for several frames, which these allow
// for.
constexpr double kSeenSigma = 0.004;
constexpr double kSeenShare = 0.05;
constexpr double kLargestPull = 0.6;  // m/s
constexpr double kLeastClimb = 2;     // m

}  // namespace

ImuNoise Bridge::cautious(const ImuNoise& stated) {
  return {kNoiseFactor * stated.gyroscope, kNoiseFactor * stated.gyroscope_walk,
          kNoiseFactor * stated.accelerometer, kNoiseFactor * stated.accelerometer_walk};
}

void Bridge::predict(const ImuHistory& imu, Time stamp, const ImuNoise& noise, bool imu_is_stuck) {
  stamp_ = stamp;
  time_offset_ = std::clamp(time_offset_ + std::exchange(lag_, 0), -kLargestTimeOffset, kLargestTimeOffset);
  const Time from = std::exchange(time_, std::max(stamp + from_seconds(time_offset_), time_));
  const double dt = frame_seconds_ = to_seconds(time_ - from);
  if (dt == 0) return;
  peak_pull_ = std::exp(-dt / kMemorySeconds) * 2 * pull_sigma();
  const Preintegration step = preintegrate(imu, from, time_, gyroscope_bias_, accelerometer_bias_);
  if (imu_is_stuck || !imu.reaches_back_to(from) || step.longest_step > to_seconds(kLongestImuGap)) {
    if (imu.reaches_back_to(time_)) forget_motion(imu.last_until(time_));
    covariance_.diagonal().segment<3>(kTravel).array() += square(dt) * (1 + velocity_.squaredNorm());
    scaled_seconds_ = 0;
    return;
  }
  const Vector3 gravity(0, 0, -kGravity);
  const Vector3 gained = world_from_body_ * step.velocity + gravity * dt;
  const Vector3 moved = (velocity_ + gravity * (dt / 2)) * dt + world_from_body_ * step.position;
  position_ += moved;
  travel_ += moved + world_from_body_ * (step.start_from_end * mount_.camera_in_body - mount_.camera_in_body);
  height_ += moved.z();
  velocity_ += gained;
  acceleration_ = gained / dt;
  world_from_body_ = (world_from_body_ * step.start_from_end).normalized();

  // Travel, velocity, acceleration and jerk are a chain of integrals.
  Matrix<kSize> d_state = Matrix<kSize>::Identity();
  const std::array powers{dt, square(dt) / 2, dt * square(dt) / 6};
  for (int order = 1; order <= 3; ++order) {
    for (int row = 0; row + 3 * order < kDistance; ++row)
      d_state(row, row + 3 * order) = powers.at(order - 1);
    d_state(kHeight, 2 + 3 * order) = powers.at(order - 1);
  }
  transform(d_state);
  if (!is_ripe()) pull_ = times(d_state, pull_);
  add_process_noise(step, gained, noise);
}

void Bridge::add_process_noise(const Preintegration& step, const Vector3& gained, const ImuNoise& noise) {
  const double dt = step.seconds;
  const double unseen = unseen_motion(step);
  // The accelerometer's gain is off for a second or so, and its bias turns with the body.
  const double velocity_variance = square(noise.accelerometer) * dt +
                                   square(2 * kGainDoubt) * gained.squaredNorm() / dt +
                                   square(kUnseenJerk * unseen);
  const double turn = vector_from_rotation(step.start_from_end).norm();
  auto variances = covariance_.diagonal().array();
  variances.segment<3>(kTravel) += velocity_variance * square(dt) / 3;
  variances.segment<3>(kVelocity) += velocity_variance;
  variances.segment<3>(kAcceleration) +=
      square(noise.accelerometer_walk) * dt + square(kAccelerometerBiasSigma) * turn;
  variances.segment<2>(kAcceleration) +=
      square(kGravity) * (square(noise.gyroscope) * dt + square(kUnseenTurnAcceleration * unseen));
  variances.segment<2>(kJerk) += square(kGravity * noise.gyroscope_walk) * dt;
}

void Bridge::correct(const Filter& tracker) {
  // Turns show the time offset to the tracker.
  if (const double variance = tracker.covariance()(slot::kTimeOffset, slot::kTimeOffset);
      variance < covariance_(kLag, kLag))
    correct<1>(Row::Unit(kLag), Vector<1>(tracker.state().time_offset - time_offset_ - lag_),
               Matrix<1>(variance));

  const LinearisedPose camera = tracker.pose();
  const Matrix3 world_from_key =
      (world_from_body_ * mount_.body_from_camera * camera.value.key_from_camera.conjugate())
          .toRotationMatrix();
  const Vector3 seen = world_from_key * camera.value.centre;
  normal_ = world_from_key * tracker.state().normal.vector();
  Matrix3 noise = propagated(times(world_from_key, Matrix<3, kStateSize>(camera.d_state.middleRows<3>(3))),
                             tracker.covariance());
  noise.diagonal().array() += square(kSeenSigma) + square(kSeenShare * seen.norm());

  Matrix<3, kSize> d_state = Matrix<3, kSize>::Zero();
  d_state.middleCols<3>(kTravel).setIdentity();
  d_state.col(kLag) = velocity_;
  // Noise in a derivative would pass for motion that the IMU does not feel, and so for a distance of zero.
  d_state.col(kDistance) = -seen * std::max(1 - 1 / seen.dot(Cholesky(noise).solve(seen)), 0.0);
  const double farthest = std::abs(key_distance_) + 2 * std::sqrt(covariance_(kDistance, kDistance));
  correct<3>(d_state, key_distance_ * seen - travel_ - lag_ * velocity_, square(farthest) * noise);
  scaled_seconds_ = doubt() < kRoughScale ? scaled_seconds_ + frame_seconds_ : 0;
}

void Bridge::take_distance(double distance, double doubt) {
  if (scaled_seconds_ == 0)
    correct<1>(Row::Unit(kDistance), Vector<1>(distance - key_distance_),
               Matrix<1>(square(doubt * distance)));
}

void Bridge::correct_height(double height, double variance, double walk_variance) {
  if (std::exchange(has_height_, true)) {
    covariance_(kHeight, kHeight) += walk_variance;
    // The height takes up a miss and leaves the scale wrong, so the climb counts from the last one.
    if (square(height - height_) > kThreeSigmas * (covariance_(kHeight, kHeight) + variance))
      first_height_ = height;
    correct<1>(Row::Unit(kHeight), Vector<1>(height - height_), Matrix<1>(variance));
    return;
  }
  height_ = first_height_ = height;
  covariance_.row(kHeight).setZero();
  covariance_.col(kHeight).setZero();
  covariance_(kHeight, kHeight) = variance;
}

bool Bridge::has_climbed() const { return has_height_ && std::abs(height_ - first_height_) > kLeastClimb; }

template <int Rows>
void Bridge::correct(const Matrix<Rows, kSize>& d_state, const Vector<Rows>& residual,
                     const Matrix<Rows>& noise) {
  const auto spread = [&] { return Cholesky<Rows>(propagated(d_state, covariance_) + noise); };
  // A long innovation means that it knows less than it thinks.
  covariance_ *= std::clamp(residual.dot(spread().solve(residual)) / kFourSigmas, 1.0, 2.0);
  const Cholesky<Rows> widened = spread();
  const Matrix<kSize, Rows> cross = times_transposed(covariance_, d_state);
  covariance_ -= outer(widened.whiten_rows(cross));
  if (const Vector<kSize> step = times(cross, widened.solve(residual)); step.allFinite()) move_by(step);
}

void Bridge::move_by(const Vector<kSize>& step) {
  const auto turn_for = [&](int first) -> Vector3 {
    return Vector3::UnitZ().cross(step.segment<3>(first)) / kGravity;
  };
  const Quaternion body_from_world = world_from_body_.conjugate();
  travel_ += step.segment<3>(kTravel);
  position_ += step.segment<3>(kTravel);
  velocity_ += step.segment<3>(kVelocity);
  if (!is_ripe()) {
    const double length = step.segment<3>(kVelocity).norm();
    const double excused = std::min(length, coasted_drift_);
    coasted_drift_ -= excused;
    if (length > 0) pull_ += (1 - excused / length) * step;
  }
  has_outset_ = has_outset_ && pull_.segment<3>(kVelocity).norm() < kLargestPull;
  world_from_body_ = rotation_from_vector(turn_for(kAcceleration)) * world_from_body_;
  accelerometer_bias_ -= body_from_world * Vector3(0, 0, step[kAcceleration + 2]);
  gyroscope_bias_ -= body_from_world * turn_for(kJerk);
  key_distance_ += step[kDistance];
  lag_ += step[kLag];
  height_ += step[kHeight];
}

void Bridge::renew_keyframe(double ratio, double sigma) {
  Matrix<kSize> d_state = Matrix<kSize>::Identity();
  d_state(kDistance, kDistance) = ratio;
  // The keyframe was exposed a lag later than now.
  d_state.topLeftCorner<3, 3>().setZero();
  d_state.block<3, 1>(kTravel, kLag) = -velocity_;
  transform(d_state);
  key_distance_ *= ratio;
  travel_ = -lag_ * velocity_;
  covariance_(kDistance, kDistance) += square(sigma * key_distance_);
}

void Bridge::renew_keyframe_unseen() {
  const double travel = travel_.cross(normal_).norm();
  Matrix<kSize> d_state = Matrix<kSize>::Identity();
  d_state.row(kDistance) = d_distance();
  transform(d_state);
  key_distance_ = distance();
  // Unseen ground rises or falls with the root of the travel.
  covariance_(kDistance, kDistance) += square(kFairScale) * std::abs(key_distance_) * travel;
  renew_keyframe(1, 0);
  const double sigma = std::sqrt(covariance_.diagonal().segment<3>(kVelocity).mean());
  coasted_drift_ = doubt() < 1 ? std::min(sigma, kLargestPull) : 0;
  scaled_seconds_ = 0;
}

void Bridge::transform(const Matrix<kSize>& d_state) {
  const Matrix<kSize> moved = propagated(d_state, covariance_);
  covariance_ = (moved + transposed(moved)) / 2;
}

}  // namespace nadir::observers
