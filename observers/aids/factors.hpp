#pragma once

// What the aids tell the filter.

#include "observers/filter/filter.hpp"

namespace nadir::observers {

struct RangeFactor {
  double distance = 0;  ///< to the plane, m
  double sigma = 0;     ///< relative

  /// Passes over a reading that is far from what the filter expects, and over all once it distrusts them.
  void correct(Filter& filter) const;
  /// By how much the reading is longer than the filter's distance, relatively.
  [[nodiscard]] double excess(const Filter& filter) const {
    return distance * filter.planar_state().inverse_distance - 1;
  }
};

struct HeightFactor {
  double height = 0;  ///< of the IMU, m
  double variance = 0;
  double walk_variance = 0;  ///< of the barometer's zero, since the last
  bool is_first = false;     ///< that zero is not known

  void correct(Filter& filter) const;
  /// Whether the filter expects it, or else passes over it.
  [[nodiscard]] bool fits(const Filter& filter) const;
};

}  // namespace nadir::observers
