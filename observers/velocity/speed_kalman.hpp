#pragma once

#include <optional>

#include "observers/velocity/magnitude_observer.hpp"

namespace nadir::observers {

/// The sensor-centric Kalman filter. With the speed s as a fourth state, v - s u = 0 is a linear measurement.
class SpeedKalman final : public VelocityObserver {
 public:
  /// `sigma` is that of each component of `start`, m/s.
  SpeedKalman(KalmanTuning tuning, const Vector3& start, double sigma);

  void propagate(const InertialStep& step) override;
  void correct(const SeenMotion& seen) override;
  [[nodiscard]] Opinion opinion() const override;

 private:
  KalmanTuning tuning_;
  Vector<4> state_;
  Matrix<4> covariance_;
  std::optional<Vector3> direction_;  // the last measured
  MeanAcceleration acceleration_;
};

/// The exogenous Kalman filter: the one above, fed with a magnitude observer's smooth direction.
class ExogenousKalman final : public VelocityObserver {
 public:
  ExogenousKalman(MagnitudeObserver::Gains gains, KalmanTuning tuning, const Vector3& start, double sigma)
      : smoother_(gains, start), filter_(tuning, start, sigma) {}

  void propagate(const InertialStep& step) override;
  void correct(const SeenMotion& seen) override;
  [[nodiscard]] Opinion opinion() const override { return {filter_.opinion().velocity}; }

 private:
  MagnitudeObserver smoother_;
  SpeedKalman filter_;
};

}  // namespace nadir::observers
