#pragma once

#include <optional>

#include "observers/aids/factors.hpp"
#include "observers/filter/unscaled_filter.hpp"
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
  /// For a filter that has no scale.
  void forget() {
    misses_ = kMostMisses;
    anchor_.reset();
  }
  /// The mean of the samples up to `horizon`, when one is due and the filter has something to learn from it.
  std::optional<HeightFactor> take(Filter& filter, Time horizon);

  struct Distance {
    double distance = 0;  ///< to the plane, m
    double sigma = 0;     ///< relative
  };
  /// For a filter without a scale, once the images and the pressure have shown the same climb.
  std::optional<Distance> find_distance(const UnscaledFilter& unscaled, const Filter& vague, Time horizon);
  /// For an unscaled filter that starts anew, in other units.
  void forget_climb() { foot_.reset(); }

 private:
  /// Where a climb began; see UnscaledFilter.
  struct Foot {
    Time stamp{};
    double height = 0;
    Vector3 centre;
    double distance = 0;
  };
  static constexpr int kMostMisses = 4;

  struct Heights {
    Time stamp{};
    double measured = 0;   // m
    double estimated = 0;  // m
    double speed = 0;      // m/s
  };

  void check_scale(Filter& filter, const Heights& now);

  Ring<PressureSample> samples_{1024};
  Time corrected_{};
  double speed_ = 0;  // then, m/s
  int misses_ = kMostMisses;
  std::optional<Foot> foot_;
  std::optional<Heights> anchor_;  // from when the filter was already sure
  int disputes_ = 0;
};

}  // namespace nadir::observers
