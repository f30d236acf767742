#pragma once

#include "observers/photometric/photometric_observer.hpp"

namespace nadir::observers {

/// The one-step paper's EKF baseline on the seven states (alpha, theta, n). The previous image is taken as
/// known and the update is in information form, so it costs O(N) where the paper inverts an NxN matrix.
class PhotometricEkf final : public PhotometricObserver {
 public:
  /// The derivative of the states' rates of change by the states.
  static Matrix<7> dynamics(const PlanarState& state, const InertialStep& step);

  /// `doubt` is the relative sigma of the start's inverse distance.
  PhotometricEkf(const PlanarState& start, double doubt);

  void propagate(const InertialStep& step) override;
  void change_plane(const Vector3& step) override;
  [[nodiscard]] Opinion opinion() const override;

 private:
  PlanarState corrected(const BrightnessSums& sums, double seconds) override;

  Matrix<7> covariance_;
};

}  // namespace nadir::observers
