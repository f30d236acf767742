#include "observers/filter/offset_derivative.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

/// A rotor's tones mostly cancel in a tapered mean over this.
constexpr Time kQuietSpan = std::chrono::milliseconds(25);

/// Sharp ends would let through enough of a tone to drag the offset by tens of milliseconds.
ImuSample tapered_mean(const ImuHistory& imu, Time from, Time to) {
  if (!imu.reaches_back_to(from)) return imu.mean(from, to);
  ImuSample mean{to};
  double weights = 0;
  imu.for_each_step(from, to, [&](const ImuSample& first, const ImuSample& second) {
    const Time middle = first.stamp + (second.stamp - first.stamp) / 2;
    const double weight =
        to_seconds(second.stamp - first.stamp) * to_seconds(std::min(middle - from, to - middle));
    mean.rate += weight * (first.rate + second.rate);
    mean.specific_force += weight * (first.specific_force + second.specific_force);
    weights += 2 * weight;
  });
  return {to, mean.rate / weights, mean.specific_force / weights};
}

BodyMotion motion_of(const ImuSample& sample, const FilterState& state) {
  return {sample.rate - state.gyroscope_bias,
          sample.specific_force - state.accelerometer_bias -
              kGravity * (state.key_from_body.conjugate() * state.up.vector())};
}

}  // namespace

OffsetDerivative::Step OffsetDerivative::next(const ImuHistory& imu, Time until, Time exposure,
                                              const Preintegration& span, const FilterState& start,
                                              const FilterState& end) {
  const ImuSample mean = tapered_mean(imu, until - kQuietSpan, until);
  const BodyMotion after = motion_of(mean, end);
  BodyMotion before = last_ ? motion_of(*last_, start) : after;
  Vector3 lag = Vector3::Zero();
  if (last_ && until > last_->stamp) {
    const Time half = std::min(until - last_->stamp, kQuietSpan);
    lag = tapered_mean(imu, last_->stamp - half, last_->stamp + half).rate - last_->rate;
  }
  before.rate += lag;

  const double rate_share = rate_share_.next(mean.rate, span.seconds);
  lag *= rate_share;
  Step step{time_offset_column(start, span, before, after), lag.dot(pull_),
            lag.dot(times(information_, lag))};
  step.column.head<3>() *= rate_share;
  step.column.tail<6>() *= acceleration_share_.next(after.acceleration, span.seconds);
  step.column += times(d_state_, lag);

  last_ = {exposure, mean.rate, mean.specific_force};
  d_state_.setZero();
  d_state_.topRows<3>() = end.key_from_body.toRotationMatrix();
  pull_.setZero();
  information_.setZero();
  return step;
}

void OffsetDerivative::on_correction(const Matrix<3, kViewSize>& d_view, const ViewVector& innovation,
                                     const Matrix<9, kViewSize>& cross) {
  const Matrix<3, kViewSize> d_turn = times(transposed(Matrix3(d_state_.topRows<3>())), d_view);
  pull_ = times(d_turn, innovation);
  information_ = outer(d_turn);
  d_state_ -= times_transposed(cross, d_turn);
}

void OffsetDerivative::on_keyframe(const Transition& transition) {
  d_state_ = times(Matrix<9>(transition.d_state.topLeftCorner<9, 9>()), d_state_);
}

}  // namespace nadir::observers
