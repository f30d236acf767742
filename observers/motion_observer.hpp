#pragma once

// What the papers' observers have in common. Everything is in the camera's axes.

#include "nadir/estimate.hpp"
#include "observers/geometry.hpp"

namespace nadir::observers {

/// One IMU interval, free of gravity and biases.
struct InertialStep {
  double seconds = 0;
  Vector3 rate = Vector3::Zero();          ///< omega, rad/s
  Vector3 acceleration = Vector3::Zero();  ///< a, m/s^2, in the axes at the middle of the step

  /// Takes a fixed vector from the camera's axes at the step's start to those at its middle, or on to its
  /// end.
  [[nodiscard]] Quaternion half_turn() const { return rotation_from_vector(rate * (-seconds / 2)); }
  /// The end's value of a vector whose derivative is the acceleration.
  [[nodiscard]] Vector3 carry(const Vector3& velocity) const {
    const Quaternion turn = half_turn();
    return turn * (turn * velocity + acceleration * seconds);
  }
};

/// The camera over a plane.
struct PlanarState {
  double inverse_distance = 1;           ///< alpha, 1/m
  Vector3 divergence = Vector3::Zero();  ///< velocity over distance (theta), 1/s
  Vector3 normal = Vector3::UnitZ();

  [[nodiscard]] Vector3 velocity() const { return divergence / inverse_distance; }
  /// The same motion over another plane; see Handover::step.
  [[nodiscard]] PlanarState over(const Vector3& step) const {
    const double scale = (normal + step).norm();
    return {inverse_distance * scale, divergence * scale, (normal + step) / scale};
  }
};

/// What an observer does not estimate is NaN.
struct Opinion {
  Vector3 velocity = Vector3::Constant(kUnknown);  ///< the camera's, m/s
  double distance = kUnknown;                      ///< m
  Vector3 normal = Vector3::Constant(kUnknown);
  Matrix3 velocity_covariance = Matrix3::Constant(kUnknown);
  double distance_sigma = kUnknown;
};

class MotionObserver {
 public:
  MotionObserver() = default;
  MotionObserver(const MotionObserver&) = default;
  MotionObserver(MotionObserver&&) = default;
  MotionObserver& operator=(const MotionObserver&) = default;
  MotionObserver& operator=(MotionObserver&&) = default;
  virtual ~MotionObserver() = default;

  /// At the IMU's rate.
  virtual void propagate(const InertialStep& step) = 0;
  /// For those that estimate a plane.
  virtual void change_plane(const Vector3& /*step*/) {}
  [[nodiscard]] virtual Opinion opinion() const = 0;
};

/// The mean acceleration since the last frame, for the observers that adapt on it.
class MeanAcceleration {
 public:
  void add(const InertialStep& step) {
    gained_ = step.carry(gained_);
    seconds_ += step.seconds;
  }
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] Vector3 value() const { return seconds_ > 0 ? Vector3(gained_ / seconds_) : Vector3::Zero(); }

 private:
  Vector3 gained_ = Vector3::Zero();
  double seconds_ = 0;
};

/// (m/s^2)^2. It keeps a gain that is divided by the acceleration finite.
inline constexpr double kExcitationFloor = 0.1;
// The bounds within which the observers keep a distance in m, and a speed in m/s.
inline constexpr double kLeastLength = 0.02;
inline constexpr double kMostLength = 1000;

}  // namespace nadir::observers
