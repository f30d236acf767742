#include "host/mavlink/ground_reference.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nadir::host::mavlink {

AirframeState GroundReference::with_range(AirframeState state, bool is_disarmed) {
  constexpr double kRestSpeed = 0.05;  // m/s
  constexpr double kSigma = 0.2;       // relative; the climb is as unsure as a young scale
  constexpr Time kLongestClimb = std::chrono::seconds(10);
  if (std::exchange(resets_, state.resets) != state.resets || !is_usable(state.status)) ground_ = kUnknown;
  if (landed_height_ == 0 || !is_usable(state.status)) return state;
  if (state.velocity.norm() < kRestSpeed && is_disarmed) ground_ = state.position.z() + landed_height_;
  const double height = std::max(ground_ - state.position.z(), landed_height_);
  if (state.velocity.norm() < kRestSpeed && height < 2 * landed_height_) rested_ = state.stamp;
  if (state.stamp - rested_ > kLongestClimb) ground_ = kUnknown;
  if (std::isnan(ground_) || state.has_range()) return state;
  state.range = height;
  state.range_sigma = kSigma * height;
  return state;
}

}  // namespace nadir::host::mavlink
