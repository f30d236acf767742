#include "observers/filter/offset_derivative.hpp"

#include <algorithm>

namespace nadir::observers {
namespace {

/// A rotor's tones mostly cancel in a tapered mean over this.
constexpr Time kQuietSpan = std::chrono::milliseconds(25);

BodyMotion motion_of(const ImuSample& sample, const FilterState& state) {
  return {sample.rate - state.gyroscope_bias,
          sample.specific_force - state.accelerometer_bias -
              kGravity * (state.key_from_body.conjugate() * state.up.vector())};
}

}  // namespace

OffsetDerivative::Step OffsetDerivative::next(const ImuHistory& imu, Time until, Time stamp,
                                              const Preintegration& span, const FilterState& start,
                                              const FilterState& end) {
  const ImuSample mean = imu.tapered_mean(until - kQuietSpan, until);
  const bool is_first = !last_;
  const ImuSample before = last_.value_or(mean);
  ImuSample& after = last_.emplace(ImuSample{until, before.rate, mean.specific_force});
  const BodyMotion motion = motion_of(after, end);
  Step step{time_offset_column(start, span, is_first ? motion : motion_of(before, start), motion)};
  const double rate_share = rate_share_.next(mean.rate, span.seconds);
  step.column.head<3>() *= rate_share;
  step.column.tail<6>() *= acceleration_share_.next(motion.acceleration, span.seconds);

  const Time since = is_first ? kQuietSpan : stamp - knot_stamp_;
  if (since < kQuietSpan) {
    step.progress = to_seconds(since) / to_seconds(knot_interval_);
    return step;
  }
  const Time half = is_first ? Time() : std::min(until - knot_exposure_, 2 * kQuietSpan);
  const Vector3 centred =
      half > Time() ? imu.tapered_mean(knot_exposure_ - half, knot_exposure_ + half).rate : before.rate;
  step.errors.emplace() << rate_share * (centred - before.rate), rate_share * (mean.rate - before.rate);
  after.rate = mean.rate;
  knot_stamp_ = stamp;
  knot_exposure_ = stamp + from_seconds(end.time_offset);
  knot_interval_ = std::min(since, 2 * kQuietSpan);
  return step;
}

}  // namespace nadir::observers
