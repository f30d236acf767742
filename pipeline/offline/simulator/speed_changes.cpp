#include "pipeline/offline/simulator/speed_changes.hpp"

#include <algorithm>
#include <cmath>

#include "observers/geometry.hpp"

namespace nadir::pipeline {
namespace {

/// The integral of smooth_step.
double smooth_ramp(double u) {
  if (u <= 0 || u >= 1) return std::max(u - 0.5, 0.0);
  return u * u / 2 +
         (8 * (std::cos(kTurn * u) - 1) - (std::cos(2 * kTurn * u) - 1) / 2) / (6 * square(kTurn));
}

}  // namespace

double smooth_step(double u) {
  u = std::clamp(u, 0.0, 1.0);
  return u - (8 * std::sin(kTurn * u) - std::sin(2 * kTurn * u)) / (6 * kTurn);
}

SpeedChanges::SpeedChanges(const Scene& scene) {
  if (scene.path == Path::kCruise) changes_.push_back({scene.rest + 3.5, 7, scene.reach * Vector3::UnitX()});
  if (scene.path != Path::kSortie) return;

  constexpr double kNearGround = 0.5;  // m/s
  constexpr double kClimb = 3;
  constexpr double kCruise = 10;
  constexpr double kSlowSeconds = 4;
  constexpr double kBlend = 5;
  const Vector3 up = Vector3::UnitZ();
  const double climb_seconds = (scene.height - kNearGround * kSlowSeconds) / kClimb;
  double time = scene.rest + 1;
  const auto after = [&](double seconds, double blend, const Vector3& velocity) {
    changes_.push_back({time += seconds, blend, velocity});
  };
  after(0, 2, kNearGround * up);
  after(kSlowSeconds, kBlend, (kClimb - kNearGround) * up);
  after(climb_seconds, kBlend, -kClimb * up);
  after(kBlend, 2 * kBlend, kCruise * Vector3::UnitX());
  after(scene.reach / kCruise, 2 * kBlend, -kCruise * Vector3::UnitX());
  after(kBlend + scene.period, kBlend, -kClimb * up);
  after(climb_seconds, kBlend, (kClimb - kNearGround) * up);
  after(kSlowSeconds, 1, kNearGround * up);
}

Vector3 SpeedChanges::travel(double time) const {
  Vector3 sum = Vector3::Zero();
  for (const auto& [middle, seconds, velocity] : changes_)
    sum += velocity * seconds * smooth_ramp((time - middle) / seconds + 0.5);
  return sum;
}

double SpeedChanges::end() const {
  return changes_.empty() ? 0 : changes_.back().middle + changes_.back().seconds / 2;
}

}  // namespace nadir::pipeline
