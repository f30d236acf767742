#include "pipeline/offline/calibrator/inertial_links.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/linear_algebra.hpp"

namespace nadir::pipeline {
namespace {

/// The span on either side of a keyframe over which its rate is taken. It covers a rolling shutter.
constexpr Time kRateSpan = std::chrono::milliseconds(15);

/// The share of a turn, and of a change of velocity, that the IMU's gains and axes get wrong.
constexpr double kTurnError = 0.003;
constexpr double kPushError = 0.02;
/// How the velocity wanders while there is no scale, in ranges a second over the root of a second.
constexpr double kUnscaledWalk = 1;

/// Keeps a history fed, as it is asked for later and later times.
class Playback {
 public:
  Playback(std::span<const ImuSample> imu, double gain) : imu_(imu), gain_(gain) {}

  const observers::ImuHistory& until(Time time) {
    for (; next_ < imu_.size() && imu_[next_].stamp <= time; ++next_)
      history_.add({imu_[next_].stamp, gain_ * imu_[next_].rate, imu_[next_].specific_force});
    return history_;
  }

 private:
  std::span<const ImuSample> imu_;
  double gain_;
  std::size_t next_ = 0;
  observers::ImuHistory history_;
};

}  // namespace

void place_keyframes(std::span<const double> stamps, std::span<const ImuSample> imu, BundleState& state) {
  Playback playback(imu, 1);
  for (std::size_t i = 0; i < stamps.size(); ++i) {
    KeyframeState& body = state.keyframes[i];
    const Time exposure = std::max(from_seconds(state.rig.exposure(stamps, i)), imu.front().stamp);
    // One that is near enough stays, or it could hop between two samples for ever.
    if (body.time > Time() && std::chrono::abs(exposure - body.time) < kRateSpan / 2) continue;
    const observers::ImuHistory& history = playback.until(exposure + kRateSpan);
    const Time time = history.last_until(exposure).stamp;
    const double lead = to_seconds(time - std::exchange(body.time, time));
    body.world_from_body *= rotation_from_vector(lead * (body.rate - state.rig.gyroscope_bias));
    body.position += lead * body.velocity;
    const Vector3 before = history.mean(time - kRateSpan, time).rate;
    const Vector3 after = history.mean(time, time + kRateSpan).rate;
    body.rate = (before + after) / 2;
    body.rate_change = (after - before) / to_seconds(kRateSpan);
  }
}

std::vector<observers::Preintegration> preintegrate_links(std::span<const ImuSample> imu,
                                                          const BundleState& state) {
  Playback playback(imu, state.rig.gyroscope_gain);
  std::vector<observers::Preintegration> links;
  for (std::size_t i = 1; i < state.keyframes.size(); ++i) {
    const Time end = state.keyframes[i].time;
    links.push_back(preintegrate(playback.until(end), state.keyframes[i - 1].time, end,
                                 state.rig.gyroscope_bias, state.rig.accelerometer_bias));
  }
  return links;
}

LinkResidual link_residual(const BundleState& state, std::size_t first, const observers::Preintegration& imu,
                           const ImuNoise& noise, bool is_metric) {
  const KeyframeState& start = state.keyframes[first];
  const KeyframeState& end = state.keyframes[first + 1];
  const Matrix3 rotation = start.world_from_body.toRotationMatrix();
  const double dt = imu.seconds;
  const Vector3 turn = vector_from_rotation(imu.start_from_end);
  LinkResidual link{{}, Matrix<9, LinkResidual::kColumns>::Zero()};
  const auto block = [&](int row, int column) { return link.jacobian.block<3, 3>(row, column); };
  const auto rig_column = [](int slot) { return LinkResidual::kRigColumn + slot - rig::kSeenSize; };

  link.value << vector_from_rotation(end.world_from_body *
                                     (start.world_from_body * imu.start_from_end).conjugate()),
      end.position - start.position - dt * start.velocity, end.velocity - start.velocity;
  link.jacobian.leftCols<9>().diagonal().setConstant(-1);
  link.jacobian.middleCols<9>(9).diagonal().setConstant(1);
  block(3, 6).diagonal().setConstant(-dt);
  block(0, rig_column(rig::kGyroscopeBias)) = -times(rotation, imu.d_rotation_d_gyroscope_bias);
  link.jacobian.block<3, 1>(0, rig_column(rig::kGyroscopeGain)) =
      -times(rotation, turn) / state.rig.gyroscope_gain;

  const auto accelerate = [&](int row, const Vector3& integral, double gravity_time,
                              const Matrix3& d_gyroscope, const Matrix3& d_accelerometer) {
    const Vector3 measured = times(rotation, integral);
    link.value.segment<3>(row) -= measured + gravity_time * state.rig.gravity;
    block(row, 0) = skew(measured);
    block(row, rig_column(rig::kGyroscopeBias)) = -times(rotation, d_gyroscope);
    block(row, rig_column(rig::kAccelerometerBias)) = -times(rotation, d_accelerometer);
    block(row, rig_column(rig::kGravity)).diagonal().setConstant(-gravity_time);
  };
  const double unseen = unseen_motion(imu);
  double velocity_variance = square(kUnscaledWalk) * dt;
  if (is_metric) {
    accelerate(3, imu.position, dt * dt / 2, imu.d_position_d_gyroscope_bias,
               imu.d_position_d_accelerometer_bias);
    accelerate(6, imu.velocity, dt, imu.d_velocity_d_gyroscope_bias, imu.d_velocity_d_accelerometer_bias);
    const double push = imu.velocity.norm() - kGravity * dt;
    velocity_variance = square(noise.accelerometer) * dt + square(kPushError * push) +
                        square(observers::kUnseenJerk * unseen);
  }

  // Half the velocity's error is taken off the position's, which makes the two independent.
  link.value.segment<3>(3) -= dt / 2 * link.value.tail<3>();
  link.jacobian.middleRows<3>(3) -= dt / 2 * link.jacobian.bottomRows<3>();
  const Vector3 variances(square(noise.gyroscope) * dt + square(kTurnError) * turn.squaredNorm() +
                              square(observers::kUnseenTurnAcceleration * unseen),
                          velocity_variance * dt * dt / 12, velocity_variance);
  for (int row = 0; row < 9; ++row) {
    const double weight = 1 / std::sqrt(variances[row / 3] + 1e-14);
    link.value[row] *= weight;
    link.jacobian.row(row) *= weight;
  }
  return link;
}

}  // namespace nadir::pipeline
