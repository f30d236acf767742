#pragma once

#include "observers/scene/view.hpp"

namespace nadir::observers {

/// Where each part of the state lies in the error vector.
namespace slot {
inline constexpr int kAttitude = 0;
inline constexpr int kPosition = 3;
inline constexpr int kVelocity = 6;
inline constexpr int kInverseDistance = 9;
inline constexpr int kNormal = 10;
inline constexpr int kUp = 12;
inline constexpr int kHeight = 14;
inline constexpr int kGyroscopeBias = 15;
inline constexpr int kAccelerometerBias = 18;
inline constexpr int kTimeOffset = 21;
inline constexpr int kStampError = 22;
inline constexpr int kMount = 23;
inline constexpr int kGyroscopeGain = 26;
inline constexpr int kAccelerometerGain = 35;
inline constexpr int kLeverArm = 41;
inline constexpr int kRangeGain = 44;
inline constexpr int kRangeOffset = 45;
inline constexpr int kCreep = 46;
inline constexpr int kOptics = 47;
inline constexpr int kShape = 50;
}  // namespace slot

inline constexpr int kStateSize = slot::kShape + kShapeSize;
using StateVector = Vector<kStateSize>;
using StateRow = Matrix<1, kStateSize>;
using StateMatrix = Matrix<kStateSize>;

/// Vectors are in the keyframe camera's axes, and lengths in units of its distance to the plane. So the
/// images do not depend on scale, and neither heading nor absolute position, which nothing observes, is here.
struct FilterState {
  Quaternion key_from_body = Quaternion::Identity();  ///< its error is on the left
  Vector3 position = Vector3::Zero();                 ///< of the IMU
  Vector3 velocity = Vector3::Zero();                 ///< of the IMU, 1/s
  double inverse_distance = 0;                        ///< alpha, 1/m
  Direction normal;                                   ///< pointing at the plane
  Direction up;                                       ///< its frame is key_from_world
  Vector3 gyroscope_bias = Vector3::Zero();           ///< rad/s
  Vector3 accelerometer_bias = Vector3::Zero();       ///< m/s^2
  double time_offset = 0;                             ///< s to add to a frame's stamp to get the IMU's time
  double stamp_error = 0;                             ///< s to add to this one frame's stamp as well
  /// Of the keyframe's camera as a barometer would have it, m. Nothing else depends on it.
  double height = 0;
  Quaternion body_from_camera = Quaternion::Identity();  ///< its error is on the left
  Matrix3 gyroscope_gain =
      Matrix3::Zero();  ///< the share of each axis's rate that is wrongly in each reading
  Vector3 optics = Vector3::Zero();
  Shape shape = Shape::Zero();
  Vector3 camera_in_body = Vector3::Zero();  ///< the lever arm, m
  /// As the gyroscope's, but symmetric, since the accelerometer's axes are the body's: xx, yy, zz, yz, zx,
  /// xy.
  Vector<6> accelerometer_gain = Vector<6>::Zero();
  double range_gain = 0;    ///< the share by which a rangefinder reads long
  double range_offset = 0;  ///< its other lasting errors, in their sigmas
  double creep = 0;         ///< how the depths' biases move the scale, in sigmas; see Handover
  /// No state. The accelerometer's bias is its error at this reading, m/s^2.
  Vector3 usual_force = Vector3::Zero();

  /// What must be taken off the gyroscope's `reading`.
  [[nodiscard]] Vector3 gyroscope_error(const Vector3& reading) const;
  [[nodiscard]] Vector3 accelerometer_error(const Vector3& reading) const;
  /// The derivative of that by the gains.
  [[nodiscard]] Matrix<3, 6> d_accelerometer_error(const Vector3& reading) const;
  [[nodiscard]] FilterState plus(const StateVector& error) const;
  [[nodiscard]] StateVector minus(const FilterState& other) const;
};

}  // namespace nadir::observers
