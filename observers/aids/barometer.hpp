#pragma once

#include <optional>

#include "observers/bridge/bridge.hpp"
#include "observers/filter/filter.hpp"
#include "observers/sensors.hpp"

namespace nadir::observers {

/// Gives a filter that is unsure of its scale the metres that it climbs or sinks, and makes a sure one unsure
/// when those metres are clearly others.
class Barometer {
 public:
  /// Returns false for a sample that no air has, or that is not later than the last.
  bool add(const PressureSample& sample);

  /// The mean of the latest samples up to `horizon`, or NaN; Pa.
  [[nodiscard]] double pressure(Time horizon) const;
  /// In the standard atmosphere, m.
  static double height_at(double pressure);
  /// With the samples up to `horizon`.
  void correct(Filter& filter, Time horizon);
  /// While there is no healthy filter.
  void correct(Bridge& bridge, Time horizon);

 private:
  static constexpr int kMostMisses = 4;

  struct Heights {
    Time stamp{};
    double measured = 0;   // m
    double estimated = 0;  // m
    double speed = 0;      // m/s
  };

  struct Reading {
    double height = 0;  // m
    double variance = 0;
    double walk_variance = 0;  // of its zero, since the last
  };

  /// The mean of the latest samples, when one is due.
  std::optional<Reading> read(Time horizon, const Vector3& velocity, const Vector3& up);
  void forget() {
    misses_ = kMostMisses;
    anchor_.reset();
  }
  void check_scale(Filter& filter, const Heights& now);

  Ring<PressureSample> samples_{1024};
  Time corrected_{};
  double speed_ = 0;  // then, m/s
  int misses_ = kMostMisses;
  std::optional<Heights> anchor_;  // from when the filter was already sure
  int disputes_ = 0;
};

}  // namespace nadir::observers
