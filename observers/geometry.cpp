#include "observers/geometry.hpp"

#include <cmath>
#include <numbers>

#include "observers/linear_algebra.hpp"

namespace nadir {

Quaternion rotation_from_vector(const Vector3& angle_axis) {
  const double angle = angle_axis.norm();
  const Vector3 imaginary = angle_axis * (angle < 1e-8 ? 0.5 : std::sin(angle / 2) / angle);
  return {std::cos(angle / 2), imaginary.x(), imaginary.y(), imaginary.z()};
}

Quaternion rotation_from_angles(const Vector3& angles) {
  return rotation_from_vector(angles.z() * Vector3::UnitZ()) *
         rotation_from_vector(angles.y() * Vector3::UnitY()) *
         rotation_from_vector(angles.x() * Vector3::UnitX());
}

Vector3 vector_from_rotation(const Quaternion& rotation) {
  const Eigen::AngleAxisd angle_axis(rotation);
  return angle_axis.angle() * angle_axis.axis();
}

Quaternion rotation_between(const Vector3& from, const Vector3& to) {
  // Eigen's FromTwoVectors would bring in an SVD for the case of opposite vectors.
  const Vector3 axis = from.cross(to);
  const double sine = axis.norm();
  const double cosine = from.dot(to);
  if (sine > 1e-12 * std::abs(cosine)) return rotation_from_vector(axis * (std::atan2(sine, cosine) / sine));
  return cosine >= 0 ? Quaternion::Identity()
                     : rotation_from_vector(std::numbers::pi * from.unitOrthogonal());
}

Eigen::Isometry3d rigid_motion(const Quaternion& rotation, const Vector3& translation) {
  Eigen::Isometry3d motion;
  motion.linear() = rotation.toRotationMatrix();
  motion.translation() = translation;
  return motion;
}

Matrix3 right_jacobian(const Vector3& angle_axis) {
  const double angle = angle_axis.norm();
  const bool small = angle < 1e-3;
  const double first = small ? 0.5 : (1 - std::cos(angle)) / square(angle);
  const double second = small ? 1.0 / 6 : (angle - std::sin(angle)) / (angle * square(angle));
  const Matrix3 cross = skew(angle_axis);
  return Matrix3::Identity() - first * cross + second * times(cross, cross);
}

Direction::Direction(const Vector3& vector) : frame_(rotation_between(Vector3::UnitZ(), vector)) {}

Vector3 Direction::vector() const { return frame_ * Vector3::UnitZ(); }

Matrix<3, 2> Direction::tangent() const { return frame_.toRotationMatrix().leftCols<2>(); }

Direction Direction::rotated(const Quaternion& rotation) const {
  Direction result;
  result.frame_ = (rotation * frame_).normalized();
  return result;
}

Direction Direction::turned_to(const Vector3& target) const {
  return rotated(rotation_between(vector(), target));
}

Direction Direction::plus(const Vector2& error) const {
  return rotated(rotation_from_vector(frame_ * Vector3(-error.y(), error.x(), 0)));
}

Vector2 Direction::minus(const Direction& other) const {
  const Vector3 turn =
      vector_from_rotation(rotation_between(Vector3::UnitZ(), other.frame_.conjugate() * vector()));
  return {turn.y(), -turn.x()};
}

}  // namespace nadir
