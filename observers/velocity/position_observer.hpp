#pragma once

#include <utility>

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::observers {

/// Integrates the acceleration and removes what lies across the measured direction. The name comes from
/// its first use, on a landmark's position.
class PositionObserver final : public VelocityObserver {
 public:
  /// `gain` is k in 1/s; about twice the rate at which the direction turns converges fastest.
  PositionObserver(double gain, Vector3 start) : gain_(gain), velocity_(std::move(start)) {}

  void propagate(const InertialStep& step) override { velocity_ = step.carry(velocity_); }

  void correct(const SeenMotion& seen) override {
    if (!seen.has_direction()) return;
    const Vector3 across = velocity_ - seen.direction() * seen.direction().dot(velocity_);
    velocity_ -= decay_share(gain_, seen.seconds) * across;
  }

  [[nodiscard]] Opinion opinion() const override { return {velocity_}; }

 private:
  double gain_;
  Vector3 velocity_;
};

}  // namespace nadir::observers
