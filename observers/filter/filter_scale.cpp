// What a plain Kalman correction gets wrong about the scale, which multiplies the accelerometer's errors.

#include <algorithm>
#include <array>
#include <utility>

#include "observers/filter/filter.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr int kScale = slot::kInverseDistance;
constexpr double kFarthest = 1000;  // m
constexpr double kNearest = 0.03;   // m

/// The derivative of the tilt, which is gravity's direction in the body's axes.
Matrix<2, kStateSize> d_tilt_of(const FilterState& state) {
  Matrix<2, kStateSize> d_tilt = Matrix<2, kStateSize>::Zero();
  d_tilt.middleCols<2>(slot::kUp).setIdentity();
  d_tilt.middleCols<3>(slot::kAttitude) = times(transposed(state.up.tangent()), skew(state.up.vector()));
  return d_tilt;
}

}  // namespace

void Filter::weigh_scale(double earlier_variance, double noise_information, StateVector& step) {
  const double scale = state_.inverse_distance;
  ScaleEvidence::Frame frame{frame_seconds_,
                             earlier_variance / square(scale),
                             earlier_variance / square(scale),
                             {square(scale_sigma()), step[kScale] / scale},
                             noise_information};
  if (state_.range_gain != 0) {
    if (const auto unaided = suspects_.separation(Suspect::kRangefinder, state_, covariance_))
      frame.unaided_variance += square(unaided->spread(kScale, 0) / scale);
  }
  const ScaleEvidence::Update weighed = evidence_.weigh(frame, sensors_);

  // The other states follow the scale. The range's gain is the one suspect that stands for it.
  StateVector d_scale = covariance_.col(kScale) / (frame.plain.variance * scale);
  const double d_range_gain = d_scale[slot::kRangeGain];
  Suspects::leave_out(d_scale);
  if (const double rate = evidence_.forgetting_rate(scale_sigma()); rate > 0)
    covariance_ +=
        outer(d_scale) * (weighed.variance * rate * std::min(frame_seconds_, to_seconds(kLongestSilence)));
  d_scale[slot::kRangeGain] = d_range_gain;
  step += d_scale * (weighed.step - frame.plain.step);
  covariance_ += times_transposed(d_scale, StateVector(d_scale * (weighed.variance - frame.plain.variance)));
  noise_twin_ -= d_scale * (noise_twin_[kScale] / scale);
}

// While the inverse distance is within its sigma of zero, all that is known of it is that it is positive.
void Filter::keep_scale_positive(StateVector& step) const {
  const double variance = covariance_(kScale, kScale);
  const double scale = state_.inverse_distance + step[kScale];
  const double kept = std::min(std::max({scale, std::sqrt(variance), 1 / kFarthest}), 1 / kNearest);
  step += covariance_.col(kScale) * ((kept - scale) / variance);
}

// The priors of the tilt and the bias are in metres, so they tighten as the ground turns out to be far.
void Filter::tighten_metric_priors(StateVector& step) {
  constexpr double kLeastChange = 0.9;
  // Over the inverse distance before the step, as the errors still are.
  const double ratio = 1 + step[kScale] / state_.inverse_distance;
  const double scale = std::hypot(ratio, scale_sigma());
  if (scale > kLeastChange * prior_scale_) return;
  const double variance = 1 / (1 / square(scale) - 1 / square(std::exchange(prior_scale_, scale)));
  // Each is a measurement that the product of the scale and an offset from the prior's mean is zero.
  const auto tighten = [&](StateRow d_offset, double offset, double sigma) {
    d_offset[kScale] = offset / state_.inverse_distance;
    fuse(d_offset, -offset, variance * square(sigma), step);
  };
  const Matrix<2, kStateSize> d_tilt = d_tilt_of(state_);
  const Vector2 acceleration =
      transposed(state_.up.tangent()) *
      (state_.key_from_body * (earlier_.value().specific_force - state_.accelerometer_bias));
  for (int axis = 0; axis < 2; ++axis)
    tighten(-kGravity * d_tilt.row(axis), acceleration[axis], MetricPrior().acceleration_sigma);
  for (int axis = 0; axis < 3; ++axis) {
    tighten(StateRow::Unit(slot::kAccelerometerBias + axis), (state_.accelerometer_bias - prior_bias_)[axis],
            std::sqrt(square(kAccelerometerBiasSigma) +
                      clipping_variance_ * square(state_.usual_force[axis] / kGravity)));
  }
  keep_scale_positive(step);
}

// The images show only the product of the scale and an error of the acceleration. This keeps those products
// and their errors as they are, or each step of the bias would pass for an acceleration that shows the scale.
void Filter::keep_products(StateVector& step) {
  const double scale = state_.inverse_distance + step[kScale];
  const double growth = state_.inverse_distance / scale - 1;  // of each factor whose product is kept
  prior_scale_ *= 1 + growth;
  // The position takes up what the lever arm's product changes by, so that the camera stays where it is.
  constexpr std::array kMoved{slot::kUp,
                              slot::kUp + 1,
                              slot::kAccelerometerBias,
                              slot::kAccelerometerBias + 1,
                              slot::kAccelerometerBias + 2,
                              slot::kPosition,
                              slot::kPosition + 1,
                              slot::kPosition + 2};
  constexpr int kCount = kMoved.size();
  Matrix<kCount, kStateSize> change = Matrix<kCount, kStateSize>::Zero();
  change.topRows<2>() = d_tilt_of(state_);
  change.block<3, 3>(2, slot::kAccelerometerBias).setIdentity();
  change.block<3, 3>(5, slot::kAttitude) = -scale * skew(state_.key_from_body * state_.camera_in_body);
  change.block<3, 3>(5, slot::kLeverArm) = scale * state_.key_from_body.toRotationMatrix();
  const Vector<kCount> steps = times(change, step);
  change *= growth;
  change.col(kScale) = steps / -scale;
  change.col(kScale).head<5>() *= 1 + growth;

  // J P J', where J is the identity with `change` added to those rows.
  Matrix<kStateSize, kCount> half = times_transposed(covariance_, change);
  const Matrix<kCount> both = times_transposed(transposed(half), change);
  const Vector<kCount> twin = times(change, noise_twin_);
  for (int i = 0; i < kCount; ++i) half.row(kMoved.at(i)) += both.row(i) / 2;
  for (int i = 0; i < kCount; ++i) {
    covariance_.col(kMoved.at(i)) += half.col(i);
    covariance_.row(kMoved.at(i)) += half.col(i).transpose();
    step[kMoved.at(i)] += growth * steps[i];
    noise_twin_[kMoved.at(i)] += twin[i];
  }
}

}  // namespace nadir::observers
