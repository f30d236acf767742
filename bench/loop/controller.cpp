#include "bench/loop/controller.hpp"

#include <algorithm>

#include "observers/sensors.hpp"

namespace nadir::bench {
namespace {

// The loops' gains, 1/s.
constexpr double kPositionGain = 1;
constexpr double kVelocityGain = 3;
constexpr double kAttitudeGain = 7;
constexpr double kRateGain = 18;
constexpr double kLargestAcceleration = 4;  // m/s^2
constexpr double kLongestLeash = 0.5;       // m

Vector3 limited(const Vector3& vector, double most) {
  return vector * (most / std::max(vector.norm(), most));
}

}  // namespace

Throttles Controller::step(const Quadcopter::State& state, const Vector3& wanted,
                           const std::optional<Vector3>& measured, double spool, double seconds) {
  Vector3 acceleration = Vector3::Zero();
  if (spool < 1) {
    setpoint_ = behind_ = Vector3::Zero();
  } else if (measured) {
    const Vector3 change = limited(kVelocityGain * (wanted - setpoint_), kLargestAcceleration);
    setpoint_ += change * seconds;
    const Vector3 lacking = setpoint_ - state.world_from_body * *measured;
    behind_ = limited(behind_ + lacking * seconds, kLongestLeash);
    acceleration =
        limited(change + kVelocityGain * (lacking + kPositionGain * behind_), kLargestAcceleration);
  }
  const Vector3 thrust = state.world_from_body.conjugate() * (kGravity * Vector3::UnitZ() - acceleration);
  const Vector3 rate = kAttitudeGain * Vector3::UnitZ().cross(thrust.normalized());
  const Vector3 torque = kRateGain * Quadcopter::kInertia * (rate - state.rate);
  Throttles throttles{};
  for (std::size_t i = 0; i < throttles.size(); ++i) {
    const auto& [forward, right, sense] = Quadcopter::kRotors[i];
    const double tilting = (forward * torque.y() - right * torque.x()) / Quadcopter::kArm;
    const double turning = sense * torque.z() / Quadcopter::kTorquePerThrust;
    throttles[i] = Quadcopter::throttle_for(spool * (thrust.z() + tilting + turning) / 4);
  }
  return throttles;
}

}  // namespace nadir::bench
