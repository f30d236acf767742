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

}  // namespace

void LocalFrame::compare(const AirframeState& ours, const Quaternion& theirs) {
  expected_until_ = ours.stamp + kLongestWait;
  if (!is_usable(ours.status)) return;
  const Quaternion error = theirs * (local_from_ours_ * ours.local_from_airframe).conjugate();
  const double heading = std::remainder(2 * std::atan2(error.z(), error.w()), 2 * std::numbers::pi);
  const double tilt = 2 * std::asin(std::min(error.vec().head<2>().norm(), 1.0));

  const double share =
      compared_ ? observers::decay_share(kComparisonGain, to_seconds(ours.stamp - *compared_)) : 1;
  heading_error_ += share * (heading - heading_error_);
  tilt_error_ += share * (tilt - tilt_error_);
  // The heading is left alone in between: an autopilot may be following it.
  if (!is_sending_ || std::abs(heading_error_) > kLargestHeadingError) turn_by(heading, ours.position);
  compared_ = ours.stamp;
}

void LocalFrame::turn_by(double angle, const Vector3& position) {
  const Vector3 here = origin_ + local_from_ours_ * position;
  local_from_ours_ = (rotation_from_vector(angle * Vector3::UnitZ()) * local_from_ours_).normalized();
  origin_ = here - local_from_ours_ * position;
  heading_error_ = 0;
  is_sending_ = false;
}

bool LocalFrame::is_tilted() const { return tilt_error_ > kLargestTiltError; }

std::optional<AirframeState> LocalFrame::place(AirframeState state) {
  const bool is_whole = is_usable(state.status) && state.position.allFinite() && state.velocity.allFinite() &&
                        state.velocity_sigma.allFinite() && state.local_from_airframe.coeffs().allFinite();
  if (std::exchange(estimator_resets_, state.resets) != state.resets || !is_whole) {
    compared_.reset();
    is_sending_ = false;
  }
  if (!is_whole || is_tilted() || (!compared_ && state.stamp < expected_until_)) {
    is_sending_ = false;
    return std::nullopt;
  }
  if (!std::exchange(is_sending_, true)) ++jumps_;
  state.position = origin_ + local_from_ours_ * state.position;
  state.local_from_airframe = local_from_ours_ * state.local_from_airframe;
  state.resets = jumps_;
  return state;
}

}  // namespace nadir::host::mavlink
