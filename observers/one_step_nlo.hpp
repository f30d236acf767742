#pragma once

#include <cstdint>

#include "observers/camera_inertial.hpp"

namespace nadir::observers {

/// The image's part in a correction; see kernels::GainProducts.
struct BrightnessSums {
  Matrix3 products = Matrix3::Zero();     ///< B
  Matrix<9> moments = Matrix<9>::Zero();  ///< M
};

/// The camera over a plane, in the camera's axes.
struct PlanarState {
  double inverse_distance = 1;           ///< alpha, 1/m
  Vector3 divergence = Vector3::Zero();  ///< velocity over distance (theta), 1/s
  Vector3 normal = Vector3::UnitZ();
};

/// The one-step nonlinear observer of Tan, Zhong and Chirarattananon, corrected by brightness itself.
class OneStepNlo {
 public:
  enum class Gains : std::uint8_t {
    kNormalised,  ///< by the moments, so that they do not depend on texture
    kConstant,    ///< as published, set by the first frame; to go with a linear prediction
  };

  OneStepNlo(Gains gains, PlanarState start);

  void propagate(const InertialStep& step);
  /// The homography from the frame of the last correction to now.
  [[nodiscard]] Matrix3 current_from_previous() const;
  /// The sums must compare those two frames under that homography.
  void correct(const BrightnessSums& sums);
  /// For a frame that cannot be compared with the one before.
  void skip();

  [[nodiscard]] const PlanarState& state() const { return state_; }

 private:
  struct Step {
    Vector3 divergence = Vector3::Zero();
    Vector3 normal = Vector3::Zero();
  };

  [[nodiscard]] Step least_squares_step(const BrightnessSums& sums) const;
  Step constant_gain_step(const BrightnessSums& sums);

  Gains gains_;
  PlanarState state_;
  double constant_gain_ = 0;
  // Since the last frame.
  double seconds_ = 0;
  Matrix3 homography_ = Matrix3::Identity();
  Vector3 velocity_change_ = Vector3::Zero();
  Vector3 previous_acceleration_ = Vector3::Zero();
};

/// The derivative of theta n', row by row, by theta and by the normal's two errors.
Matrix<9, 5> d_motion_d_state(const Vector3& divergence, const Direction& normal);

}  // namespace nadir::observers
