#pragma once

#include <optional>

#include "observers/fusion/consistency_checks.hpp"
#include "observers/sensors.hpp"
#include "observers/start_up/start_up.hpp"

namespace nadir::observers {

/// Turns ranges into the scale of the start-up's tracker. That scale is constant while the vehicle climbs and
/// tilts, so wild readings, and those that do not follow the images, stand out.
class Rangefinder {
 public:
  /// Returns false for a sample that is not a finite, positive range, or not later than the last.
  bool add(const RangeSample& sample);

  [[nodiscard]] bool has_samples() const { return !samples_.empty(); }
  /// In the camera's axes.
  [[nodiscard]] Vector3 beam(const Mount& mount) const;
  /// Takes the samples up to `horizon`. What the beam meets is off the plane by about `unevenness`, which
  /// is relative, and NaN without an image.
  void read(const StartUp& start_up, Time horizon, double unevenness);
  /// For a tracker that starts anew, in other units.
  void forget() { scales_.clear(); }

  void correct(Filter& filter);
  [[nodiscard]] ScaleCheck check(const Filter& filter) const;
  /// The plane's distance to start a filter with, m. Nothing while the accelerometer has last said otherwise.
  [[nodiscard]] std::optional<double> trusted_distance() const;

 private:
  struct Scale {
    Time stamp{};
    double metres_per_unit = 0;
  };

  static constexpr std::size_t kKeptScales = 64;

  /// The median of the last few, if they agree.
  [[nodiscard]] double steady_scale() const;
  /// Of all that are kept, as a relative sigma.
  [[nodiscard]] double scatter() const;

  Ring<RangeSample> samples_{1024};
  Ring<Scale> scales_{kKeptScales};
  Time now_{};
  Time corrected_{};
  double distance_ = kUnknown;  // m
  double sigma_ = 0;            // relative
  bool is_contradicted_ = false;
};

}  // namespace nadir::observers
