#include "observers/fusion/protection.hpp"

#include <algorithm>
#include <cmath>

#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// m/s. Below it the speed need be no surer than at it.
constexpr double kSlowSpeed = 0.5;
// Of the speed, within the tolerance, to begin `tracking` and to keep it.
constexpr double kTrackingSigmas = 2;
constexpr double kKeepingSigmas = 1.4;
/// Lengths are one over the state, so they may be far longer than is thought. The sigmas are those at the
/// scale that is so many of its sigmas longer.
constexpr double kSkewSigmas = 2.5;
/// An accelerometer that is contradicted by more times its variance has a lasting error, which averages out
/// less.
constexpr double kLargestWhiteInflation = 10;

// A false start has had no time to show. These are the root of its chance, and the time in which that fades,
// s.
constexpr double kFalseStart = 0.5;
constexpr double kFalseStartSeconds = 0.9;
/// m/s. One that has only just found its scale may have missed this much of the speed, for twice as long.
constexpr double kMissedSpeed = 2.5;
/// m/s by which the peaks that are cut off shake the velocity, were all samples to clip.
constexpr double kClippedSpeed = 0.2;

}  // namespace

Estimate protected_estimate(const Filter& filter, const Doubts& doubts) {
  const FilterState& state = filter.state();
  const LinearisedPose camera = filter.pose();
  const auto velocity = body_velocity(state, filter.lead());
  const auto distance = plane_distance(state, camera);
  Matrix<4, kStateSize> d_state;
  d_state << velocity.d_state, distance.d_state;

  // The filter's own, with the bias that noise has left in the scale.
  const Matrix<kStateSize, 4> cross = times_transposed(filter.covariance(), d_state);
  const Vector<4> d_scale =
      cross.row(slot::kInverseDistance) / (square(filter.scale_sigma()) * state.inverse_distance);
  const double factor =
      square(doubts.sigma_factor) * std::sqrt(std::max(doubts.inflation / kLargestWhiteInflation, 1.0));
  Matrix<4> covariance = (factor * times(d_state, cross) + square(filter.scale_bias()) * outer(d_scale)) /
                         square(1 - kSkewSigmas * doubts.least_scale_sigma);

  // The solutions without a suspect, without the images and by the other estimators, and a false start.
  covariance += filter.suspects().added_covariance(d_state, state, filter.covariance());
  auto variances = covariance.diagonal();
  const double speed = velocity.value.norm();
  const double youth = std::exp(-doubts.age / kFalseStartSeconds);
  const double missed = kMissedSpeed * square(doubts.least_scale_sigma / kRoughScale) * std::sqrt(youth);
  // The axis that carries the weight is the one that clips. The others give the scale, unless most of the
  // motion is along it.
  const Vector3 course = velocity.value.normalized();
  const double clipping =
      doubts.clipped_share * std::max(2 * square(course.dot(state.usual_force) / kGravity) - 1, 0.0);
  variances.head<3>().array() += (square(doubts.suspected_error) + square(clipping)) * square(speed) +
                                 (square(doubts.excess) + square(kFalseStart * youth * (speed + kSlowSpeed)) +
                                  square(missed) + square(kClippedSpeed * doubts.clipped_share)) /
                                     3;
  // The fewer tiles lie on the plane, the less its distance means.
  const double plane_doubt = std::max(1 - doubts.plane_share / kChanceShare, 0.0);
  variances[3] +=
      square(distance.value) * (square(kFalseStart * youth) + square(plane_doubt + doubts.suspected_error));

  Estimate estimate{.velocity = velocity.value,
                    .distance = distance.value,
                    .normal = camera.value.key_from_camera.conjugate() * state.normal.vector(),
                    .velocity_sigma = variances.head<3>().cwiseSqrt(),
                    .distance_sigma = std::sqrt(variances[3]),
                    .time_offset = state.time_offset};

  const double speed_sigma = std::sqrt(course.dot(covariance.topLeftCorner<3, 3>() * course));
  estimate.status = (doubts.was_tracking ? kKeepingSigmas : kTrackingSigmas) * speed_sigma <
                            kSureScale * std::max(speed, kSlowSpeed)
                        ? Status::kTracking
                        : Status::kDegraded;
  return estimate;
}

}  // namespace nadir::observers
