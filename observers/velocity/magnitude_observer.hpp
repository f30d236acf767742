#pragma once

#include <optional>

#include "observers/velocity/velocity_observer.hpp"

namespace nadir::observers {

/// The observer of Bjorne, Delaune and Johansen for any vector whose direction and derivative are measured.
/// As a velocity observer the derivative is the acceleration; for a landmark it is minus the velocity.
class MagnitudeObserver final : public VelocityObserver {
 public:
  struct Gains {
    double direction = 0;  ///< k, 1/s
    double magnitude = 0;  ///< gamma
    /// Divides gamma by the derivative's part across the direction, |B_u|.
    bool normalised = false;

    /// The published rule, by which the errors behave like a damped second-order system.
    static Gains second_order(double stiffness) { return {2 * std::sqrt(stiffness), stiffness, true}; }
  };

  MagnitudeObserver(Gains gains, const Vector3& start);

  void propagate(const InertialStep& step) override;
  void correct(const SeenMotion& seen) override;
  [[nodiscard]] Opinion opinion() const override { return {vector()}; }

  [[nodiscard]] const Vector3& direction() const { return direction_; }
  [[nodiscard]] Vector3 vector() const { return direction_ / inverse_length_; }

 private:
  /// The projection that keeps the inverse length positive and bounded.
  void set_inverse_length(double value);

  Gains gains_;
  Vector3 direction_;
  double inverse_length_ = 1;
  std::optional<Vector3> measured_;  // the last direction, carried along with the estimate
  MeanAcceleration derivative_;
};

}  // namespace nadir::observers
