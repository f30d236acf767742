#pragma once

// An estimate carried forward by the IMU alone, without touching the filter.

#include <optional>

#include "nadir/diagnostics.hpp"
#include "observers/inertial/imu_history.hpp"

namespace nadir::observers {

/// A frame's estimate with what it takes to go on from it.
struct Fix {
  Estimate estimate;
  Mount mount;
  InertialState inertial;
  UnscaledMotion unscaled;

  /// Without biases the vehicle is taken to stay as it is.
  [[nodiscard]] bool has_biases() const { return !std::isnan(inertial.acceleration_sigma); }
};

/// The estimate must be usable. The last sample is held if `time` is later. The stamp becomes `time`.
/// Nothing if the IMU was silent for long on the way.
std::optional<Estimate> forecast(const Fix& fix, const ImuHistory& imu, Time time);

}  // namespace nadir::observers
