#pragma once

#include "observers/geometry.hpp"

namespace nadir::observers {

/// An IMU signal for use in a Jacobian.
///
/// The innovation holds the latest samples' noise. If the Jacobian held it too, the filter would see a
/// correlation that is not motion, and in a hover the distance would come out several percent long. So this
/// gives the mean of earlier values, and adds the latest only as far as the signal stands above the noise.
class QuietSignal {
 public:
  Vector3 next(const Vector3& measured, double seconds);

  /// The squared length of one value's noise.
  [[nodiscard]] double noise() const { return noise_; }
  /// For a signal that is now known to have been that much larger all along.
  void shift(const Vector3& change);
  void restart() { count_ = 0; }

 private:
  // It leaves out the last value too, whose noise is still in the innovation.
  Vector3 earlier_ = Vector3::Zero();
  Vector3 mean_ = Vector3::Zero();
  Vector3 last_ = Vector3::Zero();
  Vector3 before_last_ = Vector3::Zero();
  double noise_ = 0;
  double swing_ = 1e-30;
  double count_ = 0;
};

}  // namespace nadir::observers
