#pragma once

#include <algorithm>
#include <cmath>

#include "observers/motion_observer.hpp"

namespace nadir::observers {

/// The camera's motion as the images give it, without scale.
struct SeenMotion {
  Vector3 divergence = Vector3::Zero();  ///< velocity over the plane's distance; most use only its direction
  Vector3 normal = Vector3::UnitZ();
  double sigma = 0;    ///< of each component of the divergence
  double seconds = 0;  ///< since the frame before

  /// At rest there is none.
  [[nodiscard]] bool has_direction() const { return divergence.norm() > 3 * sigma; }
  [[nodiscard]] Vector3 direction() const { return divergence.normalized(); }
  /// rad^2
  [[nodiscard]] double direction_variance() const { return square(sigma) / divergence.squaredNorm(); }
};

/// Finds the metric velocity from its direction and its derivative. All but the homography observer need
/// that direction to change.
class VelocityObserver : public MotionObserver {
 public:
  /// At the camera's rate.
  virtual void correct(const SeenMotion& seen) = 0;
};

/// The share of an error that a gain in 1/s removes in that time. Unlike gain * seconds it never overshoots.
inline double decay_share(double gain, double seconds) { return -std::expm1(-gain * seconds); }

/// The tuning of the Kalman filters among them.
struct KalmanTuning {
  double acceleration_noise = 0.03;  ///< m/s^2/sqrt(Hz), with the error of gravity in it
  /// On a direction's variance. A noisy direction is in the measurement matrix too, and shortens the
  /// velocity the more it is trusted.
  double direction_inflation = 100;
};

}  // namespace nadir::observers
