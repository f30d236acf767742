#include "nadir/calibration.hpp"

#include <fmt/core.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <string_view>

#include "kernels/layout.hpp"
#include "nadir/samples.hpp"
#include "nadir/types.hpp"
#include "observers/geometry.hpp"
#include "pipeline/estimator/camera/validation.hpp"

namespace nadir {
namespace {

void require_within(std::string_view name, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(fmt::format("{} is {:g}; expected {:g} to {:g}", name, value, least, most));
}

}  // namespace

Vector2 Camera::project(const Vector2& ray) const {
  const auto& k = distortion;
  const double s = ray.squaredNorm();
  if (lens == LensModel::kEquidistant) {
    const double radius = std::sqrt(s);
    const double angle = std::atan(radius);
    const double a = square(angle);
    const double stretch = 1 + a * (k[0] + a * (k[1] + a * (k[2] + a * k[3])));
    return centre + focal.cwiseProduct(ray) * stretch * (radius < 1e-9 ? 1 : angle / radius);
  }
  const Vector2 tangential(k[3], k[2]);
  const double radial = 1 + s * (k[0] + s * (k[1] + s * k[4]));
  return centre + focal.cwiseProduct((radial + 2 * tangential.dot(ray)) * ray + s * tangential);
}

Vector2 Camera::unproject(const Vector2& pixel) const {
  constexpr int kMostSteps = 30;
  constexpr double kProbe = 1e-6;
  Vector2 ray = (pixel - centre).cwiseQuotient(focal);
  for (int i = 0; i < kMostSteps; ++i) {
    const Vector2 seen = project(ray);
    if ((pixel - seen).norm() < 1e-7) break;
    Matrix2 slope;
    slope << project(ray + Vector2(kProbe, 0)) - seen, project(ray + Vector2(0, kProbe)) - seen;
    ray += slope.inverse() * (pixel - seen) * kProbe;
  }
  return ray;
}

Camera Camera::resized(int new_width, int new_height) const {
  if (new_width == width && new_height == height) return *this;
  const Eigen::Array2d scale(static_cast<double>(new_width) / width,
                             static_cast<double>(new_height) / height);
  // A scaler rounds each side to a whole pixel.
  if (std::abs(scale.x() - scale.y()) * std::min(width, height) > 1) {
    throw InputError(fmt::format(
        "the frames are {}x{}, which is no pure resize of the calibration's {}x{}; a cropped or stretched "
        "image needs a calibration of its own",
        new_width, new_height, width, height));
  }
  Camera camera{new_width, new_height, focal.array() * scale, (centre.array() + 0.5) * scale - 0.5,
                lens,      distortion};
  validate(camera);
  return camera;
}

void validate(const Camera& camera) {
  require_within("the resolution's width", camera.width, kernels::kSmallestSide, kLargestImageSide);
  require_within("the resolution's height", camera.height, kernels::kSmallestSide, kLargestImageSide);
  const double side = std::max(camera.width, camera.height);
  require_within("the focal length fu in pixels", camera.focal.x(), side / 10, side * 100);
  require_within("the focal length fv in pixels", camera.focal.y(), camera.focal.x() / 2,
                 camera.focal.x() * 2);
  require_within("the principal point cu", camera.centre.x(), 0.2 * camera.width, 0.8 * camera.width);
  require_within("the principal point cv", camera.centre.y(), 0.2 * camera.height, 0.8 * camera.height);
  for (const double coefficient : camera.distortion) {
    require_within("a distortion coefficient", coefficient, -100, 100);
  }
}

void validate(const Mount& mount) {
  require_within("the norm of the camera's rotation", mount.body_from_camera.norm(), 1 - 1e-6, 1 + 1e-6);
  require_within("the distance from IMU to camera in metres", mount.camera_in_body.norm(), 0, 5);
}

void validate(const Checkpoint& checkpoint) {
  const Checkpoint& c = checkpoint;
  const bool is_possible =
      c.distance > 0 && std::isfinite(c.distance + c.distance_sigma + c.speed) && c.distance_sigma >= 0 &&
      c.speed >= 0 && !(c.pressure <= 0) && c.gyroscope_bias.norm() < 1 && c.accelerometer_bias.norm() < 10 &&
      std::abs(c.time_offset) <= 1 && std::abs(c.body_from_camera.norm() - 1) < 1e-3 && c.optics.norm() < 1;
  if (!is_possible) throw InputError("the checkpoint holds numbers that no estimator gives");
}

void validate(const Timing& timing) {
  require_within("the time offset in seconds", timing.offset.value_or(0), -0.25, 0.25);
  require_within("the readout time in seconds", timing.readout.value_or(0), -0.1, 0.1);
}

void validate(const ImuCorrection& correction) {
  if (!correction.is_within(ImuCorrection::kLargest))
    throw InputError("expected the matrices of the IMU's gains and axes to be near the identity");
}

void validate(const ImuNoise& noise) {
  require_within("gyroscope_noise_density", noise.gyroscope, 1e-7, 0.1);
  require_within("gyroscope_random_walk", noise.gyroscope_walk, 1e-10, 0.1);
  require_within("accelerometer_noise_density", noise.accelerometer, 1e-6, 1);
  require_within("accelerometer_random_walk", noise.accelerometer_walk, 1e-9, 1);
}

}  // namespace nadir
