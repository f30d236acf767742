#include "bench/loop/quadcopter.hpp"

#include <algorithm>
#include <cmath>

#include "observers/sensors.hpp"

namespace nadir::bench {
namespace {

constexpr double kSquareShare = 0.65;  // of the thrust's curve; ArduPilot's default
constexpr double kSpinSeconds = 0.03;
constexpr double kHeading = 0.6;  // rad; not north, so that a mix-up of frames shows
// Of one foot, over the mass.
constexpr double kStiffness = 500;  // 1/s^2
constexpr double kDamping = 12;     // 1/s
constexpr double kFriction = 0.8;
constexpr double kRotorDrag = 0.3;  // 1/s, at the weight's thrust
constexpr double kBodyDrag = 0.02;  // 1/m
constexpr double kGustSeconds = 2;
constexpr double kGustShare = 0.2;

}  // namespace

Quadcopter::Quadcopter(double height, double wind, std::uint32_t seed)
    : leg_(height + kGravity / (4 * kStiffness)),
      wind_(wind),
      random_(seed, 10),
      state_{.position = {0, 0, -height},
             .world_from_body = rotation_from_vector(kHeading * Vector3::UnitZ()),
             .specific_force = {0, 0, -kGravity}} {
  for (std::size_t i = 0; i < kRotors.size(); ++i)
    footholds_[i] = state_.world_from_body * Vector3(kArm * kRotors[i][0], kArm * kRotors[i][1], 0);
}

double Quadcopter::throttle_for(double thrust) {
  const double linear = 1 - kSquareShare;
  const double share = std::clamp(thrust / kFullThrust, 0.0, 1.0);
  return (std::sqrt(square(linear) + 4 * kSquareShare * share) - linear) / (2 * kSquareShare);
}

Vector3 Quadcopter::push_on(std::size_t foot, const Vector3& in_body) {
  const Vector3 place = state_.position + state_.world_from_body * in_body;
  const Vector3 velocity = state_.velocity + state_.world_from_body * state_.rate.cross(in_body);
  Vector3 push = -kStiffness * (place - footholds_[foot]) - kDamping * velocity;
  push.z() = place.z() > 0 ? std::min(push.z(), 0.0) : 0;
  if (const double grip = -kFriction * push.z(), side = push.head<2>().norm(); side > grip) {
    push.head<2>() *= grip / side;
    footholds_[foot].head<2>() = place.head<2>() + push.head<2>() / kStiffness;
  }
  return push;
}

void Quadcopter::step(const Throttles& throttles, double seconds) {
  const Quaternion body_from_world = state_.world_from_body.conjugate();
  Vector3 force = Vector3::Zero();
  Vector3 torque = Vector3::Zero();
  state_.thrust = 0;
  state_.touches_ground = false;
  for (std::size_t i = 0; i < kRotors.size(); ++i) {
    const auto& [forward, right, sense] = kRotors[i];
    spins_[i] += (std::clamp(throttles[i], 0.0, 1.0) - spins_[i]) * seconds / kSpinSeconds;
    const double thrust = kFullThrust * std::lerp(spins_[i], square(spins_[i]), kSquareShare);
    const Vector3 foot(kArm * forward, kArm * right, leg_);
    const Vector3 push = body_from_world * push_on(i, foot);
    const Vector3 sum = push - thrust * Vector3::UnitZ();
    force += sum;
    torque += foot.cross(sum) + sense * kTorquePerThrust * thrust * Vector3::UnitZ();
    state_.thrust += thrust / kGravity;
    state_.touches_ground = state_.touches_ground || push.z() != 0;
  }
  gust_ += random_.normal_vector(kGustShare * std::sqrt(2 * seconds / kGustSeconds)) -
           gust_ * seconds / kGustSeconds;
  const Vector3 air = body_from_world * (state_.velocity - wind_ * (Vector3(0.6, 0.8, 0) + gust_));
  force -= kRotorDrag * state_.thrust * Vector3(air.x(), air.y(), air.z() / 3) + kBodyDrag * air.norm() * air;

  const Vector3 gained = (state_.world_from_body * force + kGravity * Vector3::UnitZ()) * seconds;
  state_.specific_force = force;
  state_.velocity += gained;
  state_.position += state_.velocity * seconds;
  state_.rate += (Vector3(torque.x(), torque.y(), torque.z() / 2) / kInertia - state_.rate) * seconds;
  state_.world_from_body =
      (state_.world_from_body * rotation_from_vector(state_.rate * seconds)).normalized();
}

}  // namespace nadir::bench
