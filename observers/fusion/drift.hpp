#pragma once

#include <optional>

#include "nadir/estimate.hpp"

namespace nadir::observers {

/// How far a pose that is added up from estimates has drifted since the first of them. The errors of the
/// velocity and of the heading's rate each last for some seconds, and the heading's turns the path.
class Drift {
 public:
  /// For each estimate in turn, usable or not.
  void add(const Estimate& estimate);
  /// The position has been set from outside.
  void forget_position() {
    position_.variance = position_.covariance = 0;
    by_heading_.setZero();
    by_heading_variance_ = 0;
  }
  void forget_heading() { heading_ = {}; }

  [[nodiscard]] double position_sigma() const;  ///< along any axis, m
  [[nodiscard]] double heading_sigma() const;   ///< rad

 private:
  /// The integral of a Gauss-Markov error.
  struct Integral {
    double variance = 0;
    double covariance = 0;  // with the error over its sigma

    void add(double sigma, double seconds);
  };

  std::optional<Time> stamp_;
  Vector2 velocity_ = Vector2::Zero();  // the last that was known, level, in the world
  Integral position_;
  Integral heading_;
  Vector2 by_heading_ =
      Vector2::Zero();  // the position's covariance with the heading, turned by a right angle
  double by_heading_variance_ = 0;
};

}  // namespace nadir::observers
