#pragma once

// What the studies share: flying a simulated scene, many at a time, and summing up.

#include <functional>
#include <vector>

#include "pipeline/errors.hpp"
#include "pipeline/settings.hpp"
#include "pipeline/simulator/scene.hpp"

namespace nadir::bench {

struct Outcome {
  pipeline::Errors settled;  ///< from kSettled on
  pipeline::Errors whole;
  double first_tracking = kUnknown;  ///< s
  double usable_share = 0;           ///< from kSettled on
  int resets = 0;
};

inline constexpr Time kSettled = std::chrono::seconds(10);

Outcome fly(const pipeline::Scene& scene, const Settings& settings);

/// Calls `job(0)` to `job(count - 1)` on all cores.
void in_parallel(int count, const std::function<void(int)>& job);

/// The value that `share` of them do not exceed. NaN counts as the largest.
double percentile(std::vector<double> values, double share);

/// The exit status of `study`; an exception is reported and gives 1.
int run_study(int (*study)(int, const char* const*), int argc, const char* const* argv) noexcept;

}  // namespace nadir::bench
