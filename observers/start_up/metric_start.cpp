// How the start-up makes a metric filter of its tracker and a guess.

#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/start_up/start_up.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

// Standard deviations that the metric filter begins with, on top of the fit's and the tracker's own.
constexpr double kBiasDoubt = 0.01;        // rad/s
constexpr double kTimeOffsetDoubt = 0.01;  // s

/// m/s. A replay is linearised about a guessed bias, so it pays only where the acceleration was far larger.
constexpr double kLeastReplayedChange = 2;
/// m/s^2. The guess is carried back over seconds.
constexpr double kReplayGravitySigma = 0.4;

void add_carried_errors(const Carried& carried, const Vector3& arm, FilterState& state,
                        StateMatrix& covariance) {
  state.time_offset = carried.time_offset;
  covariance.row(slot::kTimeOffset).setZero();
  covariance.col(slot::kTimeOffset).setZero();
  Matrix<kStateSize, 8> d_carried = Matrix<kStateSize, 8>::Zero();
  d_carried(slot::kInverseDistance, 0) = -state.inverse_distance;
  d_carried.block<3, 1>(slot::kPosition, 0) = state.inverse_distance * arm;
  d_carried.block<3, 1>(slot::kVelocity, 0) = -state.velocity;
  d_carried.block<3, 3>(slot::kVelocity, 1) = state.inverse_distance * state.key_from_body.toRotationMatrix();
  d_carried.block<3, 3>(slot::kAccelerometerBias, 4).setIdentity();
  d_carried(slot::kTimeOffset, 7) = 1;
  covariance += propagated(d_carried, carried.covariance);
}

}  // namespace

Filter StartUp::with_scale(const Filter& tracker, const MetricGuess& guess, const Direction& heading,
                           double gravity_sigma) const {
  FilterState state = tracker.state();
  const Vector3 arm = state.key_from_body * tracker.mount().camera_in_body;
  state.inverse_distance = guess.inverse_distance;
  state.position -= state.inverse_distance * arm;
  state.velocity = state.inverse_distance * (state.key_from_body * guess.velocity);
  state.up = heading.rotated(state.key_from_body).turned_to(state.key_from_body * -guess.offsets.gravity);
  state.gyroscope_bias = guess.offsets.gyroscope_bias;
  state.accelerometer_bias = guess.offsets.accelerometer_bias;

  // The tracker's covariance holds for what it tracked. The rest gets independent causes, one per column.
  StateMatrix d_tracked = StateMatrix::Identity();
  d_tracked.middleRows<3>(slot::kVelocity).setZero();
  // It tracked the camera, which stays where it is as the IMU swings about it with the attitude's error.
  d_tracked.block<3, 3>(slot::kPosition, slot::kAttitude) = state.inverse_distance * skew(arm);
  StateMatrix covariance = propagated(d_tracked, tracker.covariance());
  const double relative = guess.carried ? 0 : kSureScale + guess.doubt;

  const Matrix<2, 3> tilt = state.up.tangent().transpose() / kGravity;
  const Matrix3 key_from_body = state.key_from_body.toRotationMatrix();
  Matrix<kStateSize, 9> causes = Matrix<kStateSize, 9>::Zero();
  causes(slot::kInverseDistance, 0) = relative * state.inverse_distance;
  causes.block<3, 1>(slot::kPosition, 0) = -relative * state.inverse_distance * arm;
  causes.block<3, 3>(slot::kVelocity, 1)
      .diagonal()
      .setConstant(relative * state.velocity.norm() + kAccelerometerBiasSigma * state.inverse_distance);
  causes.block<2, 2>(slot::kUp, 4).diagonal().setConstant(gravity_sigma / kGravity);
  // The fit knows only the sum of gravity and bias.
  Matrix3 bias = kAccelerometerBiasSigma * Matrix3::Identity();
  if (guess.carried) bias -= kAccelerometerBiasSigma * outer(Vector3(guess.offsets.gravity.normalized()));
  causes.block<3, 3>(slot::kAccelerometerBias, 6) = bias;
  causes.block<2, 3>(slot::kUp, 6) = -times(times(tilt, key_from_body), bias);
  covariance += outer(causes);

  covariance.diagonal().segment<3>(slot::kGyroscopeBias).array() += square(kBiasDoubt);
  covariance(slot::kTimeOffset, slot::kTimeOffset) += square(kTimeOffsetDoubt);
  covariance(slot::kHeight, slot::kHeight) = 1;  // any value; a barometer sets it anew
  if (guess.carried) add_carried_errors(*guess.carried, arm, state, covariance);

  Filter filter = tracker;
  filter.set_noise({noise_});
  filter.reset(state, covariance);
  return filter;
}

std::optional<Filter> StartUp::replayed(const MetricGuess& guess, const Direction& heading,
                                        const ImuHistory& imu) const {
  const FilterState& now = tracker_.state();
  const TrackLog::Outset* outset = log_.outset(imu, now.time_offset);
  if (outset == nullptr) return std::nullopt;
  // What has been learned of the sensors since then keeps the filter from being linearised far off.
  Filter tracker = outset->tracker.value();
  const auto adopt = [&](int first, int count, double sigma) {
    for (int i = first; i < first + count; ++i)
      tracker.correct(Matrix<1, kStateSize>::Unit(i), now.minus(tracker.state())[i], square(sigma));
  };
  adopt(slot::kGyroscopeBias, 3, kBiasDoubt);
  adopt(slot::kTimeOffset, 1, kTimeOffsetDoubt);
  if (!imu.reaches_back_to(tracker.time())) return std::nullopt;

  const Preintegration span =
      preintegrate(imu, tracker.time(), tracker_.time(), guess.offsets.gyroscope_bias, Vector3::Zero());
  MetricGuess then = guess;
  then.inverse_distance *= outset->unit / path_.unit();
  then.offsets.gravity = span.start_from_end * guess.offsets.gravity;
  const Vector3 gained = span.velocity + then.offsets.gravity * span.seconds;
  if (gained.norm() < kLeastReplayedChange) return std::nullopt;
  then.velocity = span.start_from_end * guess.velocity - gained;
  then.doubt += kFairScale;
  Filter filter = with_scale(tracker, then, heading.rotated(span.start_from_end), kReplayGravitySigma);
  filter.doubt_velocity(square(kReplayGravitySigma * span.seconds) + gained.squaredNorm());
  filter.set_inflations(gyroscope_inflation_, 1);
  const double innovation = log_.replay(filter, outset->stamp, imu, image_inflation());
  const double sigma = filter.scale_sigma();
  // A result far from the guess was linearised too wrongly, and a second replay from it tends to stay wrong.
  const double departure = std::abs(std::log(filter.state().inverse_distance / guess.inverse_distance));
  const bool has_gone_well =
      innovation < kViewGate && sigma > 0 && sigma < kSureScale + guess.doubt && departure < kSureScale;
  if (!has_gone_well) return std::nullopt;
  return filter;
}

Filter StartUp::make_filter(const MetricGuess& guess, const Direction& heading, const ImuHistory& imu) const {
  if (guess.carried) return with_scale(tracker_, guess, heading, 0);
  if (std::optional<Filter> flown = replayed(guess, heading, imu)) return *flown;
  return with_scale(tracker_, guess, heading, kAccelerometerBiasSigma);
}

}  // namespace nadir::observers
