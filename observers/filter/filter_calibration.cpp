// How far the filter trusts the rig's calibration.
//
// A state that the motion hardly shows collects the filter's own early errors, in proportion to its prior
// variance. So the priors are those of a good calibration, and widen only once the flight contradicts them.

#include <algorithm>
#include <cmath>

#include "observers/filter/filter.hpp"

namespace nadir::observers {
namespace {

// Sigmas of a good calibration.
constexpr double kMountSigma = 0.003;  // rad, about each axis
constexpr double kGainSigma = 0.0015;
constexpr double kFocalSigma = 0.002;
constexpr double kRadialSigma = 0.001;

// A rig that is found further off than these is taken to be kRoughFactor times worse in everything.
constexpr double kLargestGoodTurn = 0.02;  // rad
constexpr double kLargestGoodLensError = 0.01;
constexpr double kRoughFactor = 8;
/// The filter then goes on forgetting for a while, as it was linearised about the stated calibration.
constexpr double kRoughWalk = 0.1;  // of the priors' variances, per second
constexpr double kRoughSeconds = 8;

}  // namespace

void Filter::doubt_calibration(double share) {
  const double factor = share * (is_calibration_rough_ ? square(kRoughFactor) : 1);
  auto variances = covariance_.diagonal();
  variances.segment<3>(slot::kMount).array() += factor * square(kMountSigma);
  variances.segment<9>(slot::kGyroscopeGain).array() += factor * square(kGainSigma);
  variances[slot::kOptics + optics::kFocal] += factor * square(kFocalSigma);
  variances[slot::kOptics + optics::kRadial] += factor * square(kRadialSigma);
}

void Filter::reconsider_calibration(double seconds) {
  if (is_calibration_rough_) {
    doubt_calibration(calibration_walk_ * seconds);
    calibration_walk_ *= std::exp(-seconds / kRoughSeconds);
    return;
  }
  const bool is_good = state_.body_from_camera.angularDistance(stated_body_from_camera_) < kLargestGoodTurn &&
                       std::abs(state_.optics[optics::kFocal]) < kLargestGoodLensError &&
                       std::abs(state_.optics[optics::kRadial]) < kLargestGoodLensError;
  if (is_good) return;
  is_calibration_rough_ = true;
  calibration_walk_ = kRoughWalk;
  doubt_calibration(1);
}

}  // namespace nadir::observers
