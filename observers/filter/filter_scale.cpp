// What a plain Kalman correction gets wrong about the scale, which multiplies the accelerometer's errors.

#include <algorithm>

#include "observers/filter/filter.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// 1/s. Noise takes up about this many degrees of freedom, the filter's bandwidth. Larger steps are faults.
constexpr double kMostFreedoms = 8;

/// What linearising leaves out grows with the square of the scale's sigma, and equals it at this one. The two
/// are sized on the rough flights 1 to 600, to cover the errors over 0.25 m/s.
constexpr double kNonlinearSigma = 0.03;
constexpr double kMostNonlinearSigmas = 2;

}  // namespace

double Filter::linearisation_sigma() const {
  return scale_sigma() * std::min(scale_sigma() / kNonlinearSigma, kMostNonlinearSigmas);
}

StateVector Filter::attenuation(const StateVector& step) const {
  // It is worked out to second order in the scale's sigma.
  if (state_.inverse_distance <= 0 || scale_sigma() >= kSureScale) return StateVector::Zero();
  const StateVector with_scale = covariance_.col(slot::kInverseDistance);
  const double variance = with_scale[slot::kInverseDistance];
  // The part of the velocity's step that the scale's step does not explain is the accelerometer's noise.
  const Vector3 d_velocity = with_scale.segment<3>(slot::kVelocity) / variance;
  const Vector3 noise = step.segment<3>(slot::kVelocity) - d_velocity * step[slot::kInverseDistance];
  const Matrix3 spread =
      covariance_.block<3, 3>(slot::kVelocity, slot::kVelocity) - outer(d_velocity) * variance;
  const double freedoms = std::min(noise.dot(Cholesky(spread).solve(noise)), kMostFreedoms * frame_seconds_);
  return with_scale * (freedoms / state_.inverse_distance);
}

void Filter::keep_scale_unobserved(const StateVector& step, double scale) {
  // Gravity's step in the body's axes is what counts, so the attitude's step is part of it.
  const Matrix<3, 2> tangent = state_.up.tangent();
  const Vector2 tilt = step.segment<2>(slot::kUp) -
                       times(transposed(tangent), step.segment<3>(slot::kAttitude).cross(state_.up.vector()));
  const Vector3 bias = step.segment<3>(slot::kAccelerometerBias);
  StateVector d_scale = StateVector::Zero();
  d_scale.segment<2>(slot::kUp) = -tilt / scale;
  d_scale.segment<3>(slot::kAccelerometerBias) = -bias / scale;

  // J P J', where J is the identity with d_scale added to the scale's column.
  const double variance = covariance_(slot::kInverseDistance, slot::kInverseDistance);
  const StateVector half = covariance_.col(slot::kInverseDistance) + d_scale * (variance / 2);
  for (int j = 0; j < kStateSize; ++j) {
    if (d_scale[j] == 0) continue;
    covariance_.col(j) += d_scale[j] * half;
    covariance_.row(j) += d_scale[j] * transposed(half);
  }
  acceleration_.shift(-bias - kGravity * (state_.key_from_body.conjugate() * times(tangent, tilt)));
}

}  // namespace nadir::observers
