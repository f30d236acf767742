#pragma once

#include <chrono>

namespace nadir {

/// A stamp on a sensor's clock, or the span between two.
using Time = std::chrono::nanoseconds;

/// For spans only: a double cannot hold a Unix stamp to the nanosecond.
constexpr double to_seconds(Time span) { return std::chrono::duration<double>(span).count(); }

constexpr Time from_seconds(double seconds) {
  return std::chrono::round<Time>(std::chrono::duration<double>(seconds));
}

}  // namespace nadir
