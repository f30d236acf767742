#pragma once

#include <utility>

#include "observers/motion_observer.hpp"

namespace nadir::observers {

/// The image's part in a correction; see kernels::GainProducts.
struct BrightnessSums {
  Matrix3 products = Matrix3::Zero();     ///< B
  Matrix<9> moments = Matrix<9>::Zero();  ///< M
  double error_variance = 0;              ///< of one pixel, grey^2

  [[nodiscard]] Vector<9> products_by_row() const;
};

/// Estimates a PlanarState from the brightness of consecutive frames.
class PhotometricObserver : public MotionObserver {
 public:
  explicit PhotometricObserver(PlanarState start) : state_(std::move(start)) {}

  void propagate(const InertialStep& step) override;
  void change_plane(const Vector3& step) override { state_ = state_.over(step); }
  [[nodiscard]] Opinion opinion() const override {
    return {state_.velocity(), 1 / state_.inverse_distance, state_.normal};
  }

  /// The homography from the last frame to now.
  [[nodiscard]] const Matrix3& current_from_previous() const { return homography_; }
  /// The sums must compare those two frames under that homography.
  void correct(const BrightnessSums& sums);
  /// For a frame that cannot be compared with the one before.
  void skip();

  [[nodiscard]] const PlanarState& state() const { return state_; }

 protected:
  /// Smoothed over earlier frames. The latest noise and vibration are in the brightness error too, and
  /// adapting on them would lengthen the distance.
  [[nodiscard]] const Vector3& earlier_acceleration() const { return earlier_acceleration_; }

 private:
  virtual PlanarState corrected(const BrightnessSums& sums, double seconds) = 0;
  void set_state(const PlanarState& state);

  PlanarState state_;
  Matrix3 homography_ = Matrix3::Identity();
  MeanAcceleration acceleration_;
  Vector3 last_acceleration_ = Vector3::Zero();
  Vector3 earlier_acceleration_ = Vector3::Zero();
};

/// The derivative of theta n', row by row, by theta and by n.
Matrix<9, 6> d_motion_d_state(const PlanarState& state);

}  // namespace nadir::observers
