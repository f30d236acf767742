#pragma once

#include <optional>

#include "nadir/estimate.hpp"
#include "observers/aids/factors.hpp"
#include "observers/filter/unscaled_filter.hpp"
#include "observers/sensors.hpp"

namespace nadir::observers {

/// Turns ranges into the scale of the unscaled filter. That scale is constant while the vehicle climbs and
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
  void read(const UnscaledFilter& unscaled, Time horizon, double unevenness);
  /// For an unscaled filter that starts anew, in other units.
  void forget() { scales_.clear(); }

  /// The latest, when one is due.
  std::optional<RangeFactor> take();

  /// With the latest reading. The estimate must be `tracking`.
  void compare(const Estimate& estimate);
  /// Its distances over the estimate's, in the mean of the last few seconds' comparisons.
  /// Both are NaN before that.
  [[nodiscard]] double ratio() const;
  [[nodiscard]] double ratio_sigma() const { return std::isnan(ratio()) ? kUnknown : ratio_sigma_; }
  [[nodiscard]] bool agrees() const { return std::abs(ratio() - 1) < kSureScale / 2; }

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
  // Running means over the comparisons.
  int compared_ = 0;
  double log_ratio_ = 0;
  double ratio_sigma_ = 0;
};

}  // namespace nadir::observers
