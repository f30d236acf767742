#pragma once

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::observers {

/// The planar observer of Grabe et al. The divergence and the normal are measured, and the inverse
/// distance adapts until the acceleration predicts the divergence.
class HomographyObserver final : public VelocityObserver {
 public:
  /// The errors are critically damped at `bandwidth` rad/s while the acceleration is well above its floor.
  HomographyObserver(double bandwidth, const PlanarState& start)
      : bandwidth_(bandwidth), state_(start), measured_(start.divergence) {}

  void propagate(const InertialStep& step) override;
  void correct(const SeenMotion& seen) override;
  void change_plane(const Vector3& step) override;
  [[nodiscard]] Opinion opinion() const override {
    return {state_.velocity(), 1 / state_.inverse_distance, state_.normal};
  }

 private:
  double bandwidth_;
  PlanarState state_;
  Vector3 measured_;  // the last divergence, carried along with the estimate
  MeanAcceleration acceleration_;
};

}  // namespace nadir::observers
