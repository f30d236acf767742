#pragma once

#include <vector>

#include "bench/speed/compare.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::bench {

/// What a feature-based estimator does first with this frame and the one before, s.
double time_front_end(const pipeline::Footage& footage, std::size_t frame);

double mean(const std::vector<double>& values);
/// The 99th percentile over the median.
double slow_over_median(std::vector<double> times);

}  // namespace nadir::bench
