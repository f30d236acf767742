#pragma once

#include <numbers>

#include "nadir/types.hpp"

namespace nadir {

template <int Rows, int Columns = Rows>
using Matrix = Eigen::Matrix<double, Rows, Columns>;
template <int Rows>
using Vector = Matrix<Rows, 1>;

using Matrix2 = Matrix<2>;

inline constexpr double kDegree = std::numbers::pi / 180;  // rad

constexpr double square(double value) { return value * value; }

/// skew(a) * b is a.cross(b).
inline Matrix3 skew(const Vector3& a) {
  return Matrix3{{0, -a.z(), a.y()}, {a.z(), 0, -a.x()}, {-a.y(), a.x(), 0}};
}

/// Half a turn about x: between forward-left-up and forward-right-down, and so between z up and z down.
inline Quaternion upside_down() { return {0, 1, 0, 0}; }

Quaternion rotation_from_vector(const Vector3& angle_axis);
/// Roll, pitch and yaw, as aircraft have them: about z, then the new y, then the new x.
Quaternion rotation_from_angles(const Vector3& angles);
Vector3 vector_from_rotation(const Quaternion& rotation);
/// The shortest rotation that takes one direction to the other.
Quaternion rotation_between(const Vector3& from, const Vector3& to);
/// Rotates, and then translates.
Eigen::Isometry3d rigid_motion(const Quaternion& rotation, const Vector3& translation);
/// Exp(a + d) = Exp(a) Exp(right_jacobian(a) d) for small d.
Matrix3 right_jacobian(const Vector3& angle_axis);

/// A unit vector with two error coordinates. It is the z axis of a frame whose x and y axes span its
/// tangent plane, so the coordinates have no singularity and rotate along with it.
class Direction {
 public:
  Direction() = default;
  explicit Direction(const Vector3& vector);

  [[nodiscard]] const Quaternion& frame() const { return frame_; }
  [[nodiscard]] Vector3 vector() const;
  /// The derivative of the vector by the error coordinates.
  [[nodiscard]] Matrix<3, 2> tangent() const;

  [[nodiscard]] Direction rotated(const Quaternion& rotation) const;
  [[nodiscard]] Direction turned_to(const Vector3& target) const;
  [[nodiscard]] Direction plus(const Vector2& error) const;
  /// The inverse of plus: other.plus(minus(other)) points along this.
  [[nodiscard]] Vector2 minus(const Direction& other) const;

 private:
  Quaternion frame_ = Quaternion::Identity();
};

}  // namespace nadir
