#pragma once

#include "observers/geometry.hpp"

namespace nadir::observers {

/// An IMU signal for use in a Jacobian.
///
/// The innovation holds the latest samples' noise. If the Jacobian held it too, the filter would see a
/// correlation that is not motion: in a hover the distance would come out several percent long, and the time
/// offset would drift. So this gives the mean of earlier values, and adds the latest only as far as the
/// signal stands above the noise.
class QuietSignal {
 public:
  /// What counts as signal is the departure from the mean over `baseline_seconds`.
  explicit QuietSignal(double baseline_seconds) : baseline_seconds_(baseline_seconds) {}

  /// What else it follows, at the price of some noise.
  struct Daring {
    bool takes_steps = false;    ///< a single value that is far above the noise
    bool takes_rocking = false;  ///< a quick swing that spares one axis, as noise does not
  };

  Vector3 next(const Vector3& measured, double seconds, Daring daring);

  /// How far that is from the last value.
  [[nodiscard]] double jump(const Vector3& measured) const {
    return count_ > 0 ? (measured - last_).norm() : 0;
  }
  /// The squared length of one value's noise.
  [[nodiscard]] double noise() const { return noises_.sum(); }
  /// The squared length of what it will miss of the change to that value, and noise does not explain.
  [[nodiscard]] double missed_change(const Vector3& measured) const;
  /// From 0 to 1, how far the quiet signal's changes are the real one's. It is 0 for noise, and for a rocking
  /// so quick that the lag turns it upside down and would drive the time offset away from the truth.
  [[nodiscard]] double fidelity() const { return fidelity_; }
  /// For a signal that is now known to have been that much larger all along.
  void shift(const Vector3& change);
  void restart() { count_ = 0; }

 private:
  double baseline_seconds_;
  Vector3 earlier_ =
      Vector3::Zero();  // leaves out the last value too, whose noise is still in the innovation
  Vector3 mean_ = Vector3::Zero();
  Vector3 last_ = Vector3::Zero();
  Vector3 before_last_ = Vector3::Zero();
  Vector3 quiet_ = Vector3::Zero();
  // Running sums of the products of the quiet signal's changes and the real one's.
  double agreement_ = 0;
  double power_ = 0;
  double real_power_ = 0;
  double fidelity_ = 1;
  Vector3 noises_ = Vector3::Zero();
  double news_ = 1e-30;
  double count_ = 0;
};

}  // namespace nadir::observers
