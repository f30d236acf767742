#include "observers/fusion/take_off.hpp"

#include <cmath>

namespace nadir::observers {

void TakeOff::rest(const Estimate& estimate, const Stillness::Rest& rest) {
  const Vector3 gravity = -kGravity * rest.force.normalized();
  fix_ = {estimate, {}, {estimate.stamp, rest.rate, rest.force + gravity, rest.force_sigma}};
  fix_.estimate.velocity_sigma.setConstant(std::hypot(rest.velocity_sigma, rest.wander));
  rate_sigma_ = rest.rate_sigma;
}

std::optional<Estimate> TakeOff::at(const ImuHistory& imu, Time stamp) const {
  constexpr double kLargestSigma = 0.6;  // m/s
  std::optional<Estimate> estimate = forecast(fix_, imu, stamp);
  if (!estimate) return std::nullopt;
  estimate->velocity_sigma.array() +=
      kGravity * rate_sigma_ * square(to_seconds(stamp - fix_.inertial.exposure)) / 2;
  return estimate->velocity_sigma.maxCoeff() < kLargestSigma ? estimate : std::nullopt;
}

}  // namespace nadir::observers
