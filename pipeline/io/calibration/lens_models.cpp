#include "pipeline/io/calibration/lens_models.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "nadir/settings.hpp"
#include "observers/linear_algebra.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"

namespace nadir::pipeline {
namespace {

using Parameters = std::array<double, 14>;

Vector2 opencv(const Parameters& k, const Vector2& ray) {
  const double s = ray.squaredNorm();
  const Vector2 tangential(k[3], k[2]);
  const double radial = (1 + s * (k[0] + s * (k[1] + s * k[4]))) / (1 + s * (k[5] + s * (k[6] + s * k[7])));
  const Vector2 point = (radial + 2 * tangential.dot(ray)) * ray +
                        s * (tangential + Vector2(k[8] + s * k[9], k[10] + s * k[11]));
  // A sensor that is tilted about x and then y.
  const Quaternion tilt = rotation_from_vector({0, -k[13], 0}) * rotation_from_vector({-k[12], 0, 0});
  const Vector3 on_sensor = tilt * Vector3(point.homogeneous());
  const Vector3 axis = tilt * Vector3::UnitZ();
  return axis.z() * on_sensor.hnormalized() - axis.head<2>();
}

Vector2 equidistant(const Parameters& k, const Vector2& ray) {
  return Camera{0, 0, Vector2::Ones(), Vector2::Zero(), LensModel::kEquidistant, {k[0], k[1], k[2], k[3]}}
      .project(ray);
}

Vector2 unified(const Parameters& k, const Vector2& ray) {
  return opencv({k[1], k[2], k[3], k[4]}, ray / (1 + k[0] * std::sqrt(1 + ray.squaredNorm())));
}

Vector2 extended_unified(const Parameters& k, const Vector2& ray) {
  return ray / (k[0] * std::sqrt(1 + k[1] * ray.squaredNorm()) + 1 - k[0]);
}

Vector2 double_sphere(const Parameters& k, const Vector2& ray) {
  const double depth = 1 + k[0] * std::sqrt(1 + ray.squaredNorm());
  return ray / (k[1] * std::hypot(ray.norm(), depth) + (1 - k[1]) * depth);
}

Vector2 field_of_view_model(const Parameters& k, const Vector2& ray) {
  const double radius = std::max(ray.norm(), 1e-9);
  return k[0] == 0 ? ray : Vector2(ray * std::atan(2 * radius * std::tan(k[0] / 2)) / (k[0] * radius));
}

/// In the order of StatedLens::Model.
constexpr std::array kProjections{opencv,        equidistant,      unified,
                                  double_sphere, extended_unified, field_of_view_model};

/// Rays in all directions, as far out as the lens shows them and the estimator can use them.
std::vector<Vector2> rays_in_view(const StatedLens& lens) {
  constexpr int kDirections = 24;
  constexpr int kRings = 40;
  constexpr double kWidestAngle = 75 * kDegree;
  // Finer for a narrow lens.
  const double nearly_straight = (lens.project({1e-3, 0}) - lens.centre).norm() * 1e3;
  const double step = std::min(kWidestAngle, std::hypot(lens.width, lens.height) / nearly_straight) / kRings;
  std::vector<Vector2> rays;
  for (int direction = 0; direction < kDirections; ++direction) {
    const double heading = 2 * std::numbers::pi * direction / kDirections;
    double reached = 0;
    for (int ring = 1; ring <= kRings; ++ring) {
      const Vector2 ray = std::tan(ring * step) * Vector2(std::cos(heading), std::sin(heading));
      const Eigen::Array2d pixel = lens.project(ray);
      const double radius = (pixel.matrix() - lens.centre).norm();
      if (!(radius > reached) || (pixel < 0).any() || (pixel > Eigen::Array2d(lens.width, lens.height)).any())
        break;
      reached = radius;
      rays.push_back(ray);
    }
  }
  return rays;
}

/// With its RMS error in pixels. A pixel is linear in the focal length, and in its products with the
/// coefficients.
std::pair<Camera, double> closest(const StatedLens& lens, std::span<const Vector2> rays, LensModel model) {
  const Camera plain{lens.width, lens.height, lens.focal, Vector2::Zero(), model};
  Matrix<6> information = Matrix<6>::Zero();
  Vector<6> pull = Vector<6>::Zero();
  for (const Vector2& ray : rays) {
    Matrix<6, 2> slopes;
    slopes.row(5) = plain.project(ray);
    for (int i = 0; i < 5; ++i) {
      Camera nudged = plain;
      nudged.distortion.at(i) = 1;
      slopes.row(i) = nudged.project(ray) - plain.project(ray);
    }
    // Towards the rim the rings are longer.
    information += ray.norm() / (1 + ray.norm()) * outer(slopes);
    pull += ray.norm() / (1 + ray.norm()) * times(slopes, Vector2(lens.project(ray) - lens.centre));
  }
  const Vector<6> fit = Cholesky(information).solve(pull);
  Camera camera{lens.width, lens.height, fit[5] * lens.focal, lens.centre, model};
  for (int i = 0; i < 5; ++i) camera.distortion.at(i) = fit[i] / fit[5];
  double squares = 0;
  for (const Vector2& ray : rays) squares += (camera.project(ray) - lens.project(ray)).squaredNorm();
  return {camera, std::sqrt(squares / static_cast<double>(rays.size()))};
}

Camera converted(const StatedLens& lens) {
  constexpr double kLargestError = 0.002;  // RMS, of the width
  const std::vector<Vector2> rays = rays_in_view(lens);
  const auto radial = closest(lens, rays, LensModel::kRadialTangential);
  const auto fisheye = closest(lens, rays, LensModel::kEquidistant);
  // The polynomial in the angle is the safer one beyond the rays that were fitted.
  const auto& [camera, error] = 2 * radial.second < fisheye.second ? radial : fisheye;
  if (!(error < kLargestError * lens.width))
    throw InputError(
        fmt::format("none of Nadir's lens models comes within {:.1f} pixels of this one; check its values, "
                    "or run nadir calibrate",
                    kLargestError * lens.width));
  return camera;
}

}  // namespace

Vector2 StatedLens::project(const Vector2& ray) const {
  Parameters all{};
  std::copy_n(parameters.begin(), std::min(parameters.size(), all.size()), all.begin());
  return centre + focal.cwiseProduct(kProjections.at(static_cast<std::size_t>(model))(all, ray));
}

Camera camera_for(const StatedLens& lens) {
  Camera camera{lens.width, lens.height, lens.focal, lens.centre};
  const std::size_t count = std::min(lens.parameters.size(), camera.distortion.size());
  const bool has_more =
      std::ranges::any_of(std::span(lens.parameters).subspan(count), [](double value) { return value != 0; });
  if (lens.model == StatedLens::Model::kEquidistant) camera.lens = LensModel::kEquidistant;
  if (camera.lens == LensModel::kEquidistant || (lens.model == StatedLens::Model::kOpenCv && !has_more)) {
    std::copy_n(lens.parameters.begin(), count, camera.distortion.begin());
  } else {
    camera = converted(lens);
  }
  static_cast<void>(WorkingCamera(camera, Settings().working_width));
  return camera;
}

}  // namespace nadir::pipeline
