#pragma once

#include "observers/time.hpp"

namespace nadir::pipeline {

/// CLOCK_MONOTONIC, which stamps everything in the live service.
inline Time monotonic_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

inline std::chrono::steady_clock::time_point as_time_point(Time stamp) {
  return std::chrono::steady_clock::time_point(stamp);
}

}  // namespace nadir::pipeline
