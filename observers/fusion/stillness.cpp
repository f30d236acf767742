#include "observers/fusion/stillness.hpp"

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
  is_still_ = false;
  if (!shift) {
    moments_.clear();
    flow_ = 0;
    return;
  }
  if (!moments_.empty()) flow_ *= std::exp(-to_seconds(stamp - moments_.back().stamp) / kMemorySeconds);
  moments_.push({stamp, moments_.empty() ? *shift : moments_.back().place + *shift});
  const std::optional<double> bound = flow_bound();
  is_still_ = bound.has_value();
  // A sway of the attitude can cancel a drift's flow, but only for a moment.
  flow_ = std::max(flow_, bound.value_or(0));
}

bool Stillness::add(const LandedSample& sample) {
  if (!landed_.empty() && sample.stamp <= landed_.back().stamp) return false;
  landed_.push(sample);
  return true;
}

std::optional<bool> Stillness::is_landed(Time time) const {
  constexpr Time kLongestHold = std::chrono::seconds(2);
  const std::size_t count = landed_.count_while([time](const LandedSample& s) { return s.stamp <= time; });
  if (count == 0 || time - landed_[count - 1].stamp > kLongestHold) return std::nullopt;
  return landed_[count - 1].is_landed;
}

std::optional<double> Stillness::flow_bound() const {
  const auto& [now, place] = moments_.back();
  std::optional<double> bound;
  // Sums for a straight line through the places, from now back.
  Vector3 ages = Vector3::Zero();  // to the powers 0 to 2
  Vector<4> shifts = Vector<4>::Zero();
  Vector<4> products = Vector<4>::Zero();
  double squares = 0;
  for (std::size_t i = moments_.size(); i-- > 0;) {
    const Vector<4> shift = moments_[i].place - place;
    if (shift.norm() > kLargestShift) break;
    const double age = to_seconds(now - moments_[i].stamp);
    ages += Vector3(1, age, square(age));
    shifts += shift;
    products += age * shift;
    squares += shift.squaredNorm();
    if (now - moments_[i].stamp < kWindow) continue;
    const double spread = ages[2] - square(ages[1]) / ages[0];
    const double squared_slope = (products - ages[1] / ages[0] * shifts).squaredNorm() / square(spread);
    const double shaking =
        std::max(squares - shifts.squaredNorm() / ages[0] - squared_slope * spread, 0.0) / ages[0];
    // The longer it has been still, the slower a drift must be to hide in the shaking.
    bound = std::min(bound.value_or(HUGE_VAL),
                     std::sqrt(squared_slope + (shaking + square(kShiftResolution)) / square(age)));
  }
  return bound;
}

std::optional<Stillness::Rest> Stillness::rest(const ImuHistory& imu, double pixel, bool parts_move) const {
  if (!is_still_) return std::nullopt;
  const Time now = moments_.back().stamp;
  const Time start = now - kWindow;
  // Around a vehicle that has landed, people walk and grass sways.
  const std::optional<bool> landed =
      imu.reaches_back_to(now) ? is_landed(imu.last_until(now).stamp) : std::nullopt;
  if (!landed.value_or(!parts_move)) return std::nullopt;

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
              flow_ * pixel * (landed ? kLandedScene : kFarScene) / 2,
              wander_of(imu, start, force)};
}

}  // namespace nadir::observers
