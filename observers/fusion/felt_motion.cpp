#include "observers/fusion/felt_motion.hpp"

#include <cmath>

#include "observers/sensors.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kMissedSpeed = 0.3;  // m/s that the samples may miss of a touchdown's jolt
constexpr double kFadedSigma = 2;     // m/s

constexpr double kStayingSeconds = 0.5;  // in which the drift fades

}  // namespace

void FeltMotion::carry_to(const ImuHistory& imu, Time time) {
  if (!fix_ || time <= fix_->inertial.exposure) return;
  InertialState& inertial = fix_->inertial;
  const std::optional<Estimate> carried =
      imu.reaches_back_to(inertial.exposure) ? forecast(*fix_, imu, time) : std::nullopt;
  if (!carried || carried->velocity_sigma.maxCoeff() > kFadedSigma) {
    fix_.reset();
    return;
  }
  fix_->estimate = *carried;
  // The gyroscope's bias tilts gravity ever further.
  inertial.acceleration_sigma += kGravity * kLeastRateSigma * to_seconds(time - inertial.exposure);
  inertial.exposure = time;
}

void FeltMotion::stay(double seconds, double rest_variance) {
  if (!fix_ || fix_->estimate.velocity.norm() > fix_->estimate.velocity_sigma.norm()) return;
  const double kept = std::exp(-seconds / kStayingSeconds);
  Estimate& estimate = fix_->estimate;
  estimate.velocity *= kept;
  estimate.velocity_sigma.array() =
      kept * estimate.velocity_sigma.array() + (1 - kept) * std::sqrt(rest_variance / 3);
}

double FeltMotion::rest_sigma() const {
  return fix_ ? std::hypot(fix_->estimate.velocity.norm(), fix_->estimate.velocity_sigma.maxCoeff())
              : HUGE_VAL;
}

bool FeltMotion::is_moving() const {
  return fix_ && fix_->estimate.velocity.norm() > kMissedSpeed + 3 * fix_->estimate.velocity_sigma.maxCoeff();
}

bool FeltMotion::has_stopped() const { return rest_sigma() < 1.5 * kMissedSpeed; }

}  // namespace nadir::observers
