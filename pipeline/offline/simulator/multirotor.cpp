#include "pipeline/offline/simulator/multirotor.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "observers/sensors.hpp"
#include "pipeline/offline/simulator/random.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kStep = 1e-3;          // s, of the central differences
constexpr double kLandedHeight = 0.08;  // m; the camera is 3 cm lower
constexpr double kSpoolSeconds = 4;     // from rest to the full path

/// Position in units of the reach, and heading.
Vector<4> course(Path path, double angle) {
  switch (path) {
    case Path::kVertical:
      return {0, 0, std::sin(angle), 0};
    case Path::kCircle:
      return {std::sin(angle), std::cos(angle), 0.5 * std::cos(angle + 0.7), 0};
    case Path::kShuttle:
      return {std::sin(angle), 0, 0, 0};
    case Path::kEight:
      return {std::cos(angle), 0.45 * std::sin(2 * angle), 0.1 * std::sin(0.7 * angle),
              1.2 * std::sin(angle / 2)};
    case Path::kHover:
    case Path::kCruise:
    case Path::kSortie:
      break;
  }
  return Vector<4>::Zero();
}

}  // namespace

Multirotor::Multirotor(Scene scene) : scene_(std::move(scene)), legs_(scene_) {
  Random random(scene_.seed, 1);
  double hertz = 0.17;
  double amplitude = 1.25 * scene_.gusts;  // with the decay below, the sum's RMS is `gusts`
  for (Wave& wave : gusts_) {
    wave.amplitude.setConstant(amplitude);
    for (int axis = 0; axis < 4; ++axis) {
      wave.frequency[axis] = kTurn * hertz * random.uniform(0.85, 1.15);
      wave.phase[axis] = random.uniform(0, kTurn);
    }
    hertz *= 1.6;
    amplitude *= 0.47;
  }
}

Vector<4> Multirotor::place(double time) const {
  Vector<4> motion = course(scene_.path, kTurn * time / scene_.period);
  motion.head<3>() *= scene_.reach;
  for (const Wave& wave : gusts_) {
    motion.array() += wave.amplitude.array() * (wave.frequency * time + wave.phase).array().sin();
  }
  if (scene_.rest > 0) motion *= smooth_step((time - scene_.rest) / kSpoolSeconds);
  const bool lands = scene_.path == Path::kSortie;
  if (lands) motion *= smooth_step((legs_.end() - time) / kSpoolSeconds);
  motion.head<3>() += legs_.travel(time);
  return motion + Vector<4>(0, 0, lands ? kLandedHeight : scene_.height, 0.4);
}

Vector3 Multirotor::velocity(double time) const {
  return (position(time + kStep) - position(time - kStep)) / (2 * kStep);
}

Vector3 Multirotor::thrust(double time) const {
  return (position(time + kStep) - 2 * position(time) + position(time - kStep)) / square(kStep) +
         kGravity * Vector3::UnitZ();
}

Quaternion Multirotor::world_from_body(double time) const {
  if (scene_.waving > 0) {
    // The gusts' frequencies are those of a hand, and each axis borrows another's phase.
    Vector3 turn = Vector3::Zero();
    for (const Wave& wave : std::span(gusts_).subspan(1, 3))
      turn.array() += (wave.frequency.head<3>() * time + 2 * wave.phase.tail<3>()).array().sin();
    return rotation_from_vector(scene_.waving / 2 * turn);
  }
  return rotation_between(Vector3::UnitZ(), thrust(time)) *
         rotation_from_vector(place(time).w() * Vector3::UnitZ());
}

ImuSample Multirotor::imu(double time) const {
  const Quaternion turn = world_from_body(time - kStep).conjugate() * world_from_body(time + kStep);
  return {{}, vector_from_rotation(turn) / (2 * kStep), world_from_body(time).conjugate() * thrust(time)};
}

}  // namespace nadir::pipeline
