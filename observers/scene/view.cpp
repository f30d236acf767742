#include "observers/scene/view.hpp"

#include <Eigen/LU>

namespace nadir::observers {

View View::plus(const ViewVector& error) const {
  const Matrix3 change{
      {1 + error[0], error[1], error[2]}, {error[3], 1 + error[4], error[5]}, {error[6], error[7], 1}};
  return {homography * change, change.inverse() * (epipole + error.segment<3>(kEpipole)),
          optics + error.segment<3>(kOptics), shape + error.tail<kShapeSize>()};
}

ViewVector View::minus(const View& other) const {
  Matrix3 change = other.homography.inverse() * homography;
  change /= change(2, 2);
  ViewVector error =
      view_error(change - Matrix3::Identity(), change * epipole - other.epipole, other.epipole);
  error.segment<3>(kOptics) = optics - other.optics;
  error.tail<kShapeSize>() = shape - other.shape;
  return error;
}

ViewVector view_error(const Matrix3& change, const Vector3& d_epipole, const Vector3& epipole) {
  const double scale = change(2, 2);
  ViewVector error = ViewVector::Zero();
  error.head<kEpipole>() << change(0, 0) - scale, change(0, 1), change(0, 2), change(1, 0),
      change(1, 1) - scale, change(1, 2), change(2, 0), change(2, 1);
  error.segment<3>(kEpipole) = d_epipole - scale * epipole;
  return error;
}

[[gnu::flatten]] Vector2 CameraFlow::at(const Vector2& point, double relief) const {
  const Vector3 ray = point.homogeneous();
  const Vector3 motion = -rate.cross(ray) - divergence * (normal.dot(ray) + relief);
  return motion.head<2>() - point * motion.z();
}

}  // namespace nadir::observers
