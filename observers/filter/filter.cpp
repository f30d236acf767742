#include "observers/filter/filter.hpp"

#include <algorithm>
#include <utility>

#include "observers/linear_algebra.hpp"
#include "observers/scene/draw.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kTimeOffsetWalk = 5e-4;  // s/sqrt(s)
/// rad/s. Slower turns, as in a calm hover, show only noise of the offset, so it is held.
constexpr double kLeastTellingRate = 0.1;

/// 1/s/sqrt(s). It stands in for the accelerometer in a filter without one.
constexpr double kVelocityWalk = 1.5;
/// rad/sqrt(s). Until there is a scale, it lets the normal leave a first guess that was linearised wrongly.
constexpr double kNormalWalk = 0.02;
/// s. A wrong bias of the gyroscope tilts gravity for about so long.
constexpr double kTiltingSeconds = 5;

}  // namespace

Filter::Filter(Time time, FilterState state, StateMatrix covariance)
    : time_(time), state_(std::move(state)), covariance_(std::move(covariance)), suspects_(state_) {
  Suspects::set_priors(covariance_);
}

void Filter::take_accelerometer(const MetricPrior& prior) {
  const double scale = prior.inverse_distance * camera().distance_ratio;
  // The position and the velocity were the camera's.
  const Vector3 arm = state_.key_from_body * state_.camera_in_body;
  const Vector3 swing = state_.key_from_body * lead_.rate.cross(state_.camera_in_body);
  Transition transition{state_, StateMatrix::Identity()};
  FilterState& state = transition.value;
  state.inverse_distance = scale;
  state.position -= scale * arm;
  state.velocity -= scale * swing;
  state.up = prior.up.rotated(state.key_from_body);
  state.accelerometer_bias = prior_bias_ = prior.accelerometer_bias;
  state.usual_force = kGravity * prior.up.vector();
  const Matrix3 key_from_body = state.key_from_body.toRotationMatrix();
  const Matrix<2, 3> level = transposed(state.up.tangent());
  StateMatrix& d_state = transition.d_state;
  d_state.block<3, 3>(slot::kPosition, slot::kAttitude) = scale * skew(arm);
  d_state.block<3, 1>(slot::kPosition, slot::kInverseDistance) = -arm;
  d_state.block<3, 3>(slot::kPosition, slot::kLeverArm) = -scale * key_from_body;
  d_state.block<3, 1>(slot::kVelocity, slot::kInverseDistance) = -swing;
  d_state.block<2, 3>(slot::kUp, slot::kAttitude) = -times(level, skew(state.up.vector()));
  d_state.block<2, 3>(slot::kUp, slot::kAccelerometerBias) = -times(level, key_from_body) / kGravity;

  covariance_.middleRows<2>(slot::kUp).setZero();
  covariance_.middleCols<2>(slot::kUp).setZero();
  auto variances = covariance_.diagonal();
  variances[slot::kInverseDistance] = square(prior.scale_sigma * scale);
  // The errors of the tilt and the bias stand for their products with the scale, which is unsure too.
  const double widening = 1 + square(prior.scale_sigma);
  variances.segment<2>(slot::kUp).setConstant(widening * square(prior.acceleration_sigma / kGravity));
  const double vertical = std::min(prior.acceleration_sigma, kAccelerometerBiasSigma);
  covariance_.block<3, 3>(slot::kAccelerometerBias, slot::kAccelerometerBias) =
      widening * (square(kAccelerometerBiasSigma) * Matrix3::Identity() +
                  (square(vertical) - square(kAccelerometerBiasSigma)) * outer(prior.up.vector()));
  variances[slot::kHeight] = variances[slot::kRangeOffset] = variances[slot::kCreep] = 1;
  prior_scale_ = std::sqrt(widening);
  // A young filter is too sure of both.
  doubt(slot::kGyroscopeBias, 3, square(kLeastRateSigma));
  doubt(slot::kTimeOffset, 1, square(kLeastOffsetSigma));
  apply<slot::kHeight>(transition);
  reset(state_, covariance_);
}

void Filter::reset(const FilterState& state, const StateMatrix& covariance) {
  time_ += from_seconds(state.time_offset - state_.time_offset);
  state_ = state;
  covariance_ = covariance;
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

bool Filter::predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise) {
  if (!imu.reaches_back_to(time_)) return false;
  sensors_ = noise.sensors;
  if (is_metric()) allow_for_clipping();
  const Time exposure = stamp + from_seconds(state_.time_offset);
  const Time until = std::max(imu.last_until(std::max(exposure, time_)).stamp, time_);
  const ImuSample mean = imu.mean(time_, until);
  const Preintegration span = preintegrate(imu, time_, until, state_.gyroscope_error(mean.rate),
                                           state_.accelerometer_error(mean.specific_force));
  time_ = until;
  const ImuSample latest = imu.mean(until - kVibrationSpan, until);
  const Vector3 rate = latest.rate - state_.gyroscope_error(latest.rate);
  if (!earlier_) earlier_ = {until, Vector3::Zero(), imu.mean(until - kLongestSilence, until).specific_force};
  if (span.seconds > 0) {
    integrate(imu, stamp, span, mean);
    add_process_noise(span, noise);
  }
  frame_seconds_ = span.seconds;
  // Each stamp's error is its own.
  state_.stamp_error = 0;
  release(slot::kStampError, square(noise.jitter) + 1e-12);

  const Vector3 acceleration = state_.key_from_body * (latest.specific_force - state_.accelerometer_bias) -
                               kGravity * state_.up.vector();
  lead_ = {to_seconds(exposure - until), rate, state_.inverse_distance * acceleration};
  return span.longest_step < to_seconds(kLongestImuGap) && is_sound();
}

// While an axis is at its limit it does not feel the acceleration, so its gain falls short by that share. The
// peaks that are cut off are a bias.
void Filter::allow_for_clipping() {
  constexpr double kGainPerShare = 0.7;
  constexpr double kBiasPerShare = 4;  // m/s^2
  constexpr double kBiasSeconds = 30;  // in which that bias may change by as much
  distrust(Suspect::kAccelerometerGain, kGainPerShare * sensors_.clipped_share);
  const double variance = square(kBiasPerShare * sensors_.clipped_share);
  const double growth = std::max(variance - clipping_variance_, 0.0);
  clipping_variance_ += growth;
  covariance_.block<3, 3>(slot::kAccelerometerBias, slot::kAccelerometerBias) +=
      outer(Vector3(state_.usual_force / kGravity)) *
      (square(prior_scale_) * growth + variance * frame_seconds_ / kBiasSeconds);
}

void Filter::integrate(const ImuHistory& imu, Time stamp, const Preintegration& span, const ImuSample& mean) {
  Transition transition = propagate(state_, span);
  StateMatrix& d_state = transition.d_state;
  ImuSample& earlier = earlier_.value();
  d_state.block<6, 6>(slot::kPosition, slot::kAccelerometerGain) =
      times(Matrix<6, 3>(d_state.block<6, 3>(slot::kPosition, slot::kAccelerometerBias)),
            state_.d_accelerometer_error(earlier.specific_force));
  for (int axis = 0; axis < 3; ++axis)
    d_state.block<9, 3>(0, slot::kGyroscopeGain + 3 * axis) =
        d_state.block<9, 3>(0, slot::kGyroscopeBias) * earlier.rate[axis];
  const double share = span.seconds / (span.seconds + kSmoothSeconds);
  earlier.rate += share * (vector_from_rotation(span.start_from_end) / span.seconds - earlier.rate);
  earlier.specific_force += share * (mean.specific_force - earlier.specific_force);

  const auto [column, progress, errors] = offset_.next(imu, time_, stamp, span, state_, transition.value);
  d_state.col(slot::kTimeOffset).head<9>() = column;
  amendment_.on_prediction(state_, transition, progress);
  if (is_metric())
    noise_twin_.head<slot::kUp>() =
        times(Matrix<slot::kUp, kStateSize>(d_state.topRows<slot::kUp>()), noise_twin_);
  apply<slot::kUp>(transition);
  if (errors) move_by(amendment_.amend(*errors, covariance_));
}

void Filter::add_process_noise(const Preintegration& imu, const ProcessNoise& noise) {
  const double dt = imu.seconds;
  const ImuNoise& densities = sensors_.imu;
  const double unseen = unseen_motion(imu);
  const double turn_variance =
      (square(densities.gyroscope) + square(sensors_.gyroscope_gain) * lead_.rate.squaredNorm()) * dt;
  doubt(slot::kAttitude, 3, turn_variance + square(kUnseenTurnAcceleration * unseen));
  doubt(slot::kGyroscopeBias, 3, square(densities.gyroscope_walk) * dt);
  const double rate = earlier_.value().rate.squaredNorm();
  doubt(slot::kTimeOffset, 1, square(rate / (rate + square(kLeastTellingRate)) * kTimeOffsetWalk) * dt);

  double velocity_variance = square(kVelocityWalk) * dt;
  double vague_seconds = dt;
  if (is_metric()) {
    // The accelerometer's errors are multiplied by the scale, which is unsure itself.
    const double variance = square(scale_sigma());
    velocity_variance =
        square(state_.inverse_distance) * (1 + variance) *
        (square(densities.accelerometer) * dt + square(kUnseenJerk * unseen) + square(noise.knock));
    doubt(slot::kAccelerometerBias, 3,
          (1 + variance) * (square(densities.accelerometer_walk) * dt + noise.bias_variance));
    // So are the attitude's. That is of second order, and yet most of the error while the scale is vague.
    doubt(slot::kUp, 2,
          variance * (variance_of(slot::kGyroscopeBias, 3) / 3 * kTiltingSeconds * dt + turn_variance));
    vague_seconds *= std::min(variance / square(kRoughScale), 1.0);
    doubt(slot::kGyroscopeBias, 3, square(kEarlyBiasWalk) * vague_seconds);
    constexpr std::size_t kDraws = 1U << 24U;
    for (double& element : noise_twin_.segment<3>(slot::kVelocity))
      element += (draw_index(draws_, kDraws) < kDraws / 2 ? -1 : 1) * state_.inverse_distance *
                 densities.accelerometer * std::sqrt(dt);
  }
  doubt(slot::kNormal, 2, square(kNormalWalk) * vague_seconds);
  doubt(slot::kVelocity, 3, velocity_variance);
  doubt(slot::kPosition, 3, velocity_variance * dt * dt / 3);
  covariance_.block<3, 3>(slot::kPosition, slot::kVelocity).diagonal().array() += velocity_variance * dt / 2;
  covariance_.block<3, 3>(slot::kVelocity, slot::kPosition).diagonal().array() += velocity_variance * dt / 2;
}

void Filter::release(int slot, double variance) {
  covariance_.row(slot).setZero();
  covariance_.col(slot).setZero();
  covariance_(slot, slot) = variance;
  noise_twin_[slot] = 0;
}

void Filter::forget_height(double height) {
  constexpr double kUnknownSigma = 30;  // m
  state_.height += height - imu_height(state_).value;
  release(slot::kHeight, square(kUnknownSigma));
}

void Filter::renew_keyframe(const Handover& handover) {
  const LinearisedPose camera = pose();
  const Transition transition = hand_over(state_, camera, handover);
  if (is_metric()) {
    lead_.acceleration = camera.value.key_from_camera.conjugate() * lead_.acceleration *
                         (transition.value.inverse_distance / state_.inverse_distance);
  }
  apply<kStateSize>(transition);
  amendment_.on_keyframe(transition);
  noise_twin_ = times(transition.d_state, noise_twin_);
  covariance_.bottomRightCorner<kShapeSize, kShapeSize>() += handover.shape_noise;
  add_keyframe_noise();
  doubt(slot::kInverseDistance, 1, square(handover.scale_drift * state_.inverse_distance));
}

void Filter::doubt_plane(double variance) {
  Vector<7> scaled;
  scaled << state_.position, state_.velocity, state_.inverse_distance;
  covariance_.block<7, 7>(slot::kPosition, slot::kPosition) += variance * outer(scaled);
  doubt(slot::kNormal, 2, variance);
}

void Filter::add_keyframe_noise() {
  constexpr double kLargestSigma = 0.01;  // rad, or plane distances; it holds where the frame showed nothing
  const KeyframeError error = keyframe_error(state_);
  Matrix<6> information = propagated(transposed(error.view), last_information_);
  information.diagonal().array() += 1 / square(kLargestSigma);
  covariance_ += outer(Cholesky(information).whiten_rows(error.state));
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
      state_.inverse_distance * (state_.key_from_body * lead_.rate.cross(state_.camera_in_body));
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

Vector3 Filter::imu_velocity(const Vector3& camera_velocity) const {
  return state_.body_from_camera * camera_velocity - lead_.rate.cross(state_.camera_in_body);
}

}  // namespace nadir::observers
