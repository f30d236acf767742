// How far the filter trusts the rig's calibration.
//
// A state that the motion hardly shows collects the filter's own early errors, in proportion to its prior
// variance. So the priors are those of a good calibration, and widen only once the flight contradicts them.

#include <algorithm>
#include <cmath>

#include "observers/filter/filter.hpp"
#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

// Sigmas of a good calibration.
constexpr double kMountSigma = 0.003;  // rad, about each axis
constexpr double kGainSigma = 0.0015;
constexpr double kFocalSigma = 0.002;

// A rig that is found more sigmas off than the first is taken to be the second times worse in everything.
constexpr double kLargestGood = 6;
constexpr double kRoughFactor = 8;
constexpr double kRoughShare = 0.5;  // the chance of that, before the flight has shown it

template <typename Visit>
void for_each_prior(const Visit& visit) {
  for (int i = 0; i < 3; ++i) visit(slot::kMount + i, square(kMountSigma));
  for (int i = 0; i < 9; ++i) visit(slot::kGyroscopeGain + i, square(kGainSigma));
  visit(slot::kOptics + optics::kFocal, square(kFocalSigma));
  visit(slot::kOptics + optics::kRadial, square(kFocalSigma / 2));
}

}  // namespace

void Filter::set_calibration_priors() {
  for_each_prior([&](int index, double variance) { covariance_(index, index) = variance; });
}

Vector3 Filter::variances_if_rough(const Matrix<3, kStateSize>& d_state) const {
  Vector3 sum = Vector3::Zero();
  if (is_calibration_rough_) return sum;
  // An error of a prior moves each state by its covariance with that one, over the prior's variance.
  const Matrix<3, kStateSize> cross = times(d_state, covariance_);
  for_each_prior([&](int index, double variance) { sum += cross.col(index).cwiseAbs2() / variance; });
  return kRoughShare * square(kRoughFactor) * sum;
}

void Filter::reconsider_calibration() {
  const Vector3 learned = state_.optics - stated_optics_;
  const bool is_good =
      state_.body_from_camera.angularDistance(stated_body_from_camera_) < kLargestGood * kMountSigma &&
      std::abs(learned[optics::kFocal]) < kLargestGood * kFocalSigma &&
      std::abs(learned[optics::kRadial]) < kLargestGood * kFocalSigma;
  if (is_good || is_calibration_rough_) return;
  is_calibration_rough_ = true;
  // A prior is a measurement that the calibration is as stated, and one of negative variance takes it back.
  // Every state then stands where it would had the priors been wide from the start.
  const FilterState stated{.body_from_camera = stated_body_from_camera_, .optics = stated_optics_};
  for_each_prior([&](int index, double variance) {
    correct(Matrix<1, kStateSize>::Unit(index), stated.minus(state_)[index],
            -variance / (1 - 1 / square(kRoughFactor)));
  });
}

}  // namespace nadir::observers
