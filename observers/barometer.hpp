#pragma once

#include "observers/aids.hpp"
#include "observers/filter.hpp"

namespace nadir::observers {

/// Gives a filter that is unsure of its scale the metres that it climbs or sinks.
class Barometer {
 public:
  /// Returns false for a sample that no air has, or that is not later than the last.
  bool add(const PressureSample& sample);

  /// With the samples up to `horizon`.
  void correct(Filter& filter, Time horizon);
  /// For a new filter.
  void forget() { misses_ = kMostMisses; }

 private:
  static constexpr int kMostMisses = 4;

  Ring<PressureSample> samples_{1024};
  Time corrected_{};
  double speed_ = 0;  // then, m/s
  int misses_ = kMostMisses;
};

}  // namespace nadir::observers
