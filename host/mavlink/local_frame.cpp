#include "host/mavlink/local_frame.hpp"

#include <cmath>
#include <numbers>
#include <utility>

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::host::mavlink {
namespace {

constexpr double kLargestHeadingError = 0.09;  // rad; ArduPilot refuses to arm at twice this
constexpr double kLargestTiltError = 0.35;     // rad
constexpr double kComparisonGain = 1;          // 1/s
/// A new estimate waits for the autopilot's next attitude, unless the last is older than this.
constexpr Time kLongestWait = std::chrono::seconds(3);
/// The autopilot's position is carried to the present for so long.
constexpr Time kFreshPlace = std::chrono::milliseconds(300);
/// An autopilot that has told no position for this long has none.
constexpr Time kLongestPlaceGap = std::chrono::milliseconds(1200);
/// s. Over a longer gap, the velocities at its ends say nothing of the way between.
constexpr double kLongestReckoning = 10;

}  // namespace

void LocalFrame::await_autopilot(Time until) {
  attitude_expected_until_ = std::max(attitude_expected_until_, until);
  place_expected_until_ = std::max(place_expected_until_, until);
}

void LocalFrame::hear(const Place& theirs) {
  theirs_ = last_ = theirs;
  place_expected_until_ = theirs.stamp + kLongestPlaceGap;
}

void LocalFrame::compare(const AirframeState& ours, const Quaternion& theirs) {
  attitude_expected_until_ = ours.stamp + kLongestWait;
  if (!is_usable(ours.status)) return;
  const Quaternion error = theirs * (local_from_ours_ * ours.local_from_airframe).conjugate();
  const double heading = std::remainder(2 * std::atan2(error.z(), error.w()), 2 * std::numbers::pi);
  const double tilt = 2 * std::asin(std::min(error.vec().head<2>().norm(), 1.0));

  const double share =
      compared_ ? observers::decay_share(kComparisonGain, to_seconds(ours.stamp - *compared_)) : 1;
  heading_error_ += share * (heading - heading_error_);
  tilt_error_ += share * (tilt - tilt_error_);
  // Without GPS the heading is left alone in between, since a compass's errors come and go.
  if (!is_sending_ || std::abs(heading_error_) > kLargestHeadingError) {
    turn_by(heading, ours.position);
    has_turned_ = is_sending_;
  } else if (follows_) {
    turn_by(share * heading, ours.position);
  }
  compared_ = ours.stamp;
}

void LocalFrame::turn_by(double angle, const Vector3& position) {
  const Vector3 here = origin_ + local_from_ours_ * position;
  local_from_ours_ = (rotation_from_vector(angle * Vector3::UnitZ()) * local_from_ours_).normalized();
  origin_ = here - local_from_ours_ * position;
  heading_error_ = 0;
  drift_.forget_heading();
}

bool LocalFrame::hears_place(Time now) const { return theirs_ && now - theirs_->stamp < kFreshPlace; }

bool LocalFrame::is_tilted() const { return tilt_error_ > kLargestTiltError; }

std::optional<Vector3> LocalFrame::outset_of(const AirframeState& state) const {
  const bool is_fresh = hears_place(state.stamp);
  if (!is_fresh && state.stamp < place_expected_until_) return std::nullopt;
  if (!last_) return origin_ + local_from_ours_ * state.position;
  const Place& known = is_fresh ? theirs_.value() : *last_;
  const Vector3 velocity = local_from_ours_ * state.local_from_airframe * state.velocity;
  return known.position +
         (known.velocity + velocity) / 2 * std::min(to_seconds(state.stamp - known.stamp), kLongestReckoning);
}

std::optional<AirframeState> LocalFrame::place(AirframeState state, const Vector2& slide) {
  const bool is_whole =
      state.is_fit_to_fly() && state.position.allFinite() && state.local_from_airframe.coeffs().allFinite();
  if (std::exchange(estimator_resets_, state.resets) != state.resets || !is_whole) {
    compared_.reset();
    is_sending_ = false;
  }
  drift_.add({.stamp = state.stamp,
              .status = state.status,
              .world_from_body = state.local_from_airframe,
              .velocity = state.velocity,
              .velocity_sigma = state.velocity_sigma,
              .inlier_share = state.is_coasting ? 0.0 : 1.0});
  const bool is_fresh = hears_place(state.stamp);
  const bool ties = !is_sending_ || (follows_ && is_fresh);
  const std::optional<Vector3> outset = is_whole && ties ? outset_of(state) : std::nullopt;
  if (!is_whole || is_tilted() || (!compared_ && state.stamp < attitude_expected_until_) ||
      (ties && !outset)) {
    is_sending_ = false;
    return std::nullopt;
  }
  const Vector3 sliding(slide.x(), slide.y(), 0);
  if (outset) {
    origin_ = *outset - local_from_ours_ * state.position;
    if (is_fresh) drift_.forget_position();
  } else {
    origin_ += sliding * to_seconds(state.stamp - placed_);
  }
  if (std::exchange(has_turned_, false) || !is_sending_) ++jumps_;
  is_sending_ = true;
  placed_ = state.stamp;

  state.position = origin_ + local_from_ours_ * state.position;
  state.local_from_airframe = local_from_ours_ * state.local_from_airframe;
  last_ = {state.stamp, state.position, state.local_from_airframe * state.velocity};
  const Vector3 in_airframe = state.local_from_airframe.conjugate() * sliding;
  state.velocity += in_airframe;
  state.velocity_sigma = (state.velocity_sigma.cwiseAbs2() + in_airframe.cwiseAbs2()).cwiseSqrt();
  state.position_sigma = drift_.position_sigma();
  state.heading_sigma = drift_.heading_sigma();
  state.resets = jumps_;
  return state;
}

}  // namespace nadir::host::mavlink
