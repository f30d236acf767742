#pragma once

#include <span>

namespace nadir {

/// The value that `share` of the others lie below. It reorders the values, of which there must be some.
double quantile_of(std::span<double> values, double share);

/// Of an even count it is the upper one.
inline double median_of(std::span<double> values) { return quantile_of(values, 0.5); }

}  // namespace nadir
