#include "observers/filter/filter.hpp"

#include <algorithm>
#include <utility>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// sqrt(s). Its gains and axes are off by a part of a percent, and a turn lasts about a second.
constexpr double kGyroscopeGainNoise = 0.001;

constexpr double kTimeOffsetWalk = 5e-4;  // s/sqrt(s)
/// rad/s. Slower turns, as in a calm hover, show only noise of the offset, so it is held.
constexpr double kLeastTellingRate = 0.1;
constexpr double kLargestMeasuredInflation = 16;

}  // namespace

Filter::Filter(Vector3 camera_in_body, const Noise& noise, Time time, FilterState state,
               StateMatrix covariance)
    : camera_in_body_(std::move(camera_in_body)),
      noise_(noise),
      time_(time),
      state_(std::move(state)),
      covariance_(std::move(covariance)),
      stated_body_from_camera_(state_.body_from_camera),
      stated_optics_(state_.optics) {}

void Filter::reset(const FilterState& state, const StateMatrix& covariance) {
  time_ += from_seconds(state.time_offset - state_.time_offset);
  state_ = state;
  covariance_ = covariance;
  acceleration_.restart();
  offset_.restart();
  amendment_ = {};
}

template <int Moved>
void Filter::apply(const Transition& transition) {
  const Matrix<Moved, kStateSize> d_moved = transition.d_state.topRows<Moved>();
  const Matrix<kStateSize, Moved> cross = times_transposed(covariance_, d_moved);
  const Matrix<Moved> moved = times_transposed(transposed(cross), d_moved);
  for (int j = 0; j < Moved; ++j) {
    for (int i = j; i < kStateSize; ++i)
      covariance_(j, i) = covariance_(i, j) = i < Moved ? (moved(i, j) + moved(j, i)) / 2 : cross(i, j);
  }
  state_ = transition.value;
}

Preintegration Filter::predict(const ImuHistory& imu, Time stamp) {
  const Time exposure = stamp + from_seconds(state_.time_offset);
  const Time until = std::max(imu.last_until(std::max(exposure, time_)).stamp, time_);
  Preintegration step = preintegrate(imu, time_, until, state_.gyroscope_error(imu.mean(time_, until).rate),
                                     state_.accelerometer_bias);
  time_ = until;
  const ImuSample latest = imu.mean(until - kVibrationSpan, until);
  const Vector3 rate = latest.rate - state_.gyroscope_error(latest.rate);
  if (step.seconds > 0) {
    Transition transition = quiet_transition(step);
    const auto [column, progress, errors] = offset_.next(imu, until, stamp, step, state_, transition.value);
    transition.d_state.col(slot::kTimeOffset).head<9>() = column;
    amendment_.on_prediction(state_, transition, progress);
    apply<slot::kUp>(transition);
    if (errors) move_by(amendment_.amend(*errors, covariance_));
    mean_rate_.add(vector_from_rotation(step.start_from_end) / step.seconds, step.seconds);
    add_process_noise(step);
    reconsider_calibration();
  }
  frame_seconds_ = step.seconds;
  // Each stamp's error is its own.
  state_.stamp_error = 0;
  covariance_.row(slot::kStampError).setZero();
  covariance_.col(slot::kStampError).setZero();
  covariance_(slot::kStampError, slot::kStampError) = square(jitter_) + 1e-12;

  const Vector3 acceleration = state_.key_from_body * (latest.specific_force - state_.accelerometer_bias) -
                               kGravity * state_.up.vector();
  lead_ = {to_seconds(exposure - until), rate, state_.inverse_distance * acceleration};
  return step;
}

Transition Filter::quiet_transition(const Preintegration& imu) {
  Transition transition = propagate(state_, imu);
  const Quaternion& key_from_end = transition.value.key_from_body;
  auto d_scale = transition.d_state.col(slot::kInverseDistance);
  const Vector3 measured = key_from_end.conjugate() * d_scale.segment<3>(slot::kVelocity) / imu.seconds;
  d_scale.segment<3>(slot::kVelocity) =
      key_from_end * acceleration_.next(measured, imu.seconds) * imu.seconds;
  d_scale.segment<3>(slot::kPosition) = d_scale.segment<3>(slot::kVelocity) * (imu.seconds / 2);
  for (int axis = 0; axis < 3; ++axis) {
    transition.d_state.block<9, 3>(0, slot::kGyroscopeGain + 3 * axis) =
        transition.d_state.block<9, 3>(0, slot::kGyroscopeBias) * earlier_rate_[axis];
  }
  earlier_rate_ += (vector_from_rotation(imu.start_from_end) - imu.seconds * earlier_rate_) /
                   (imu.seconds + kSmoothSeconds);
  return transition;
}

void Filter::add_process_noise(const Preintegration& imu) {
  const double dt = imu.seconds;
  const auto add = [&](int row, int column, double variance) {
    covariance_.block<3, 3>(row, column).diagonal().array() += variance;
  };
  const double unseen = unseen_motion(imu);
  // Noise shows at once from frame to frame. So do tones, which cancel over time, so only so much is
  // believed.
  const double measured = acceleration_.noise() / 3 * dt / square(noise_.imu.accelerometer);
  const double inflation = std::max(accelerometer_inflation_, std::min(measured, kLargestMeasuredInflation));
  const double velocity_variance =
      square(noise_.velocity_walk) * dt +
      square(state_.inverse_distance) *
          (inflation * square(noise_.imu.accelerometer) * dt + square(kUnseenJerk * unseen));
  // Corrections inflate only the part that grows with the rate, or a narrow lens's sideways moves would pass
  // for turns.
  const double turn_inflation =
      std::clamp(mean_rate_.variance() * dt / square(noise_.imu.gyroscope), 1.0, kLargestMeasuredInflation);
  const double turn_density = turn_inflation * square(noise_.imu.gyroscope) +
                              gyroscope_inflation_ * square(kGyroscopeGainNoise) * lead_.rate.squaredNorm();
  add(slot::kAttitude, slot::kAttitude, turn_density * dt + square(kUnseenTurnAcceleration * unseen));
  add(slot::kVelocity, slot::kVelocity, velocity_variance);
  add(slot::kPosition, slot::kVelocity, velocity_variance * dt / 2);
  add(slot::kVelocity, slot::kPosition, velocity_variance * dt / 2);
  add(slot::kPosition, slot::kPosition, velocity_variance * dt * dt / 3);
  add(slot::kGyroscopeBias, slot::kGyroscopeBias, square(noise_.imu.gyroscope_walk) * dt);
  // Not inflated. Vibration cancels over seconds, so it is the slow accelerations that give a true scale.
  add(slot::kAccelerometerBias, slot::kAccelerometerBias, square(noise_.imu.accelerometer_walk) * dt);
  covariance_.diagonal().segment<2>(slot::kNormal).array() += square(noise_.normal_walk) * dt;
  const double turning =
      earlier_rate_.squaredNorm() / (earlier_rate_.squaredNorm() + square(kLeastTellingRate));
  covariance_(slot::kTimeOffset, slot::kTimeOffset) += square(turning * kTimeOffsetWalk) * dt;
}

void Filter::forget_height(double height) {
  constexpr double kUnknownSigma = 30;  // m
  state_.height += height - imu_height(state_).value;
  covariance_.row(slot::kHeight).setZero();
  covariance_.col(slot::kHeight).setZero();
  doubt_height(square(kUnknownSigma));
}

void Filter::renew_keyframe(const Handover& handover) {
  const LinearisedPose camera = pose();
  const Transition transition = hand_over(state_, camera, handover);
  if (state_.inverse_distance > 0) {
    lead_.acceleration = camera.value.key_from_camera.conjugate() * lead_.acceleration *
                         (transition.value.inverse_distance / state_.inverse_distance);
  }
  apply<kStateSize>(transition);
  amendment_.on_keyframe(transition);
  covariance_.bottomRightCorner<kShapeSize, kShapeSize>() += handover.shape_noise;
  add_keyframe_noise();
}

void Filter::doubt_plane(double distance_variance, double normal_variance) {
  Vector<7> scaled;
  scaled << state_.position, state_.velocity, state_.inverse_distance;
  covariance_.block<7, 7>(slot::kPosition, slot::kPosition) += distance_variance * outer(scaled);
  covariance_.diagonal().segment<2>(slot::kNormal).array() += normal_variance;
}

void Filter::add_keyframe_noise() {
  constexpr double kLargestSigma = 0.01;  // rad, or plane distances; it holds where the frame showed nothing
  const KeyframeError error = keyframe_error(state_);
  Matrix<6> information = propagated(transposed(error.view), last_information_);
  information.diagonal().array() += 1 / square(kLargestSigma);
  covariance_ += outer(Cholesky(information).whiten_rows(error.state));
}

double Filter::variance_of(const Matrix<1, kStateSize>& d_state) const {
  return propagated(d_state, covariance_).value();
}

Vector3 Filter::variances_of(const Matrix<3, kStateSize>& d_state) const {
  return propagated(d_state, covariance_).diagonal();
}

bool Filter::is_sound() const {
  const double ratio = camera().distance_ratio;
  return ratio > 0.2 && ratio < 5 && covariance_.diagonal().allFinite() &&
         std::abs(state_.time_offset) < kLargestTimeOffset && lead_.seconds < to_seconds(kLongestSilence);
}

ViewBelief Filter::belief() const {
  const CameraPose now = camera();
  const Quaternion camera_from_key = now.key_from_camera.conjugate();
  const Vector3 velocity =
      state_.velocity + lead_.acceleration * lead_.seconds +
      state_.inverse_distance * (state_.key_from_body * lead_.rate.cross(camera_in_body_));
  return {view_from(state_, now),
          state_.normal.vector(),
          now.distance_ratio,
          {state_.body_from_camera.conjugate() * lead_.rate, camera_from_key * velocity / now.distance_ratio,
           camera_from_key * state_.normal.vector()}};
}

PlanarState Filter::planar_state() const {
  const ViewBelief now = belief();
  return {state_.inverse_distance / now.distance_ratio, now.flow.divergence, now.flow.normal};
}

ViewMatrix Filter::view_covariance() const {
  const auto view = predict_view(state_, pose());
  return propagated(view.d_state, covariance_);
}

void Filter::doubt_velocity(double variance) {
  covariance_.diagonal().segment<3>(slot::kVelocity).array() += variance * square(state_.inverse_distance);
}

void Filter::doubt_gyroscope_bias(double variance) {
  covariance_.diagonal().segment<3>(slot::kGyroscopeBias).array() += variance;
}

Vector3 Filter::imu_velocity(const Vector3& camera_velocity) const {
  return state_.body_from_camera * camera_velocity - lead_.rate.cross(camera_in_body_);
}

}  // namespace nadir::observers
