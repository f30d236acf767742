#include "observers/bridge/stillness.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kLargestShift = 0.25;        // pixels
constexpr double kShiftResolution = 0.05;     // pixels
constexpr double kLargestForceChange = 0.15;  // m/s^2, between the halves of the window

/// Vibration that is sampled too slowly turns into slow swings, which the IMU alone would take for motion.
double wander_of(const ImuHistory& imu, Time start, const Vector3& mean_force) {
  constexpr int kSlices = 20;
  constexpr Time kSlice = Stillness::kWindow / kSlices;
  Vector3 velocity = Vector3::Zero();
  double sum = 0;
  for (int i = 0; i < kSlices; ++i) {
    const Vector3 force = imu.mean(start + i * kSlice, start + (i + 1) * kSlice).specific_force;
    velocity += to_seconds(kSlice) * (force - mean_force);
    sum += velocity.squaredNorm();
  }
  return std::sqrt(sum / kSlices);
}

}  // namespace

void Stillness::add(Time stamp, const std::optional<Vector<4>>& shift) {
  if (!shift) {
    moments_.clear();
    return;
  }
  moments_.push({stamp, moments_.empty() ? *shift : moments_.back().place + *shift});
}

std::optional<Stillness::Rest> Stillness::rest(const ImuHistory& imu, double pixel) const {
  if (moments_.empty()) return std::nullopt;
  const auto& [now, place] = moments_.back();
  const Time start = now - kWindow;
  const std::size_t older = moments_.count_while([start](const Moment& m) { return m.stamp <= start; });
  if (older == 0) return std::nullopt;
  double shift = 0;
  for (std::size_t i = older - 1; i < moments_.size(); ++i) {
    shift = std::max(shift, (moments_[i].place - place).norm());
  }
  if (shift > kLargestShift) return std::nullopt;

  const ImuSample early = imu.mean(start, start + kWindow / 2);
  const ImuSample late = imu.mean(start + kWindow / 2, now);
  const Vector3 force = (early.specific_force + late.specific_force) / 2;
  const bool agrees = late.rate.norm() < 4 * kGyroscopeBiasSigma &&
                      std::abs(force.norm() - kGravity) < kGravityGate &&
                      (late.specific_force - early.specific_force).norm() < kLargestForceChange;
  if (!agrees) return std::nullopt;
  return Rest{force,
              (early.rate + late.rate) / 2,
              kLeastAccelerationSigma + (late.specific_force - early.specific_force).norm(),
              kLeastRateSigma + (late.rate - early.rate).norm(),
              std::hypot(shift, kShiftResolution) * pixel * largest_distance_ / to_seconds(kWindow),
              wander_of(imu, start, force)};
}

}  // namespace nadir::observers
