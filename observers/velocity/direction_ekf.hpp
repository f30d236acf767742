#pragma once

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::observers {

/// An extended Kalman filter on the velocity's direction and inverse length. It has no proof of convergence,
/// and is the baseline for the observers that do.
class DirectionEkf final : public VelocityObserver {
 public:
  struct State {
    Direction direction;
    double inverse_speed = 1;  ///< s/m
  };
  /// Errors: the direction's two, then the inverse speed.
  struct Moved {
    State state;
    Matrix3 d_state;
    Matrix3 d_gained;
  };

  /// The state after the velocity has changed by `gained`.
  static Moved move(const State& state, const Vector3& gained);

  /// `sigma` is that of each component of `start`, m/s.
  DirectionEkf(KalmanTuning tuning, const Vector3& start, double sigma);

  void propagate(const InertialStep& step) override;
  void correct(const SeenMotion& seen) override;
  [[nodiscard]] Opinion opinion() const override;

 private:
  KalmanTuning tuning_;
  State state_;
  Matrix3 covariance_;
};

}  // namespace nadir::observers
