#include "pipeline/io/calibration/keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/layout.hpp"
#include "pipeline/estimator/camera/validation.hpp"

namespace nadir::pipeline {

std::vector<double> read_numbers(const YamlFile& file, std::initializer_list<const char*> keys,
                                 std::size_t needed, const std::string& prefix) {
  std::vector<double> numbers;
  for (const char* key : keys)
    numbers.push_back(numbers.size() < needed || file.has(prefix + key) ? file.number(prefix + key) : 0);
  return numbers;
}

void set_size(const YamlFile& file, const std::string& key, const std::vector<double>& size,
              StatedLens& lens) {
  const auto is_side = [](double side) {
    return side == std::round(side) && side >= kernels::kSmallestSide && side <= kLargestImageSide;
  };
  if (!std::ranges::all_of(size, is_side))
    throw file.error(key, fmt::format("expected a width and a height of {} to {} whole pixels",
                                      kernels::kSmallestSide, kLargestImageSide));
  lens.width = static_cast<int>(size[0]);
  lens.height = static_cast<int>(size[1]);
}

void set_intrinsics(const YamlFile& file, const std::string& key, std::span<const double> intrinsics,
                    StatedLens& lens) {
  lens.focal = {intrinsics[0], intrinsics[1]};
  lens.centre = {intrinsics[2], intrinsics[3]};
  file.at_key(key, [&] { validate(Camera{lens.width, lens.height, lens.focal, lens.centre}); });
}

void set_camera_matrix(const YamlFile& file, const std::string& key, StatedLens& lens) {
  const std::vector<double> k = file.numbers(key, 9, 9);
  if (k[1] != 0 || k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1)
    throw file.error(key, "expected the " + key + " as fx, 0, cx, 0, fy, cy, 0, 0, 1");
  set_intrinsics(file, key, std::array{k[0], k[4], k[2], k[5]}, lens);
}

Camera checked_camera(const YamlFile& file, const std::string& key, const StatedLens& lens) {
  Camera camera;
  file.at_key(key, [&] { camera = camera_for(lens); });
  return camera;
}

Eigen::Isometry3d checked_pose(const YamlFile& file, const std::string& key, const Matrix3& rotation,
                               const Vector3& translation) {
  // The tolerance admits a matrix printed with two decimals.
  if (!rotation.isUnitary(0.02) || !(rotation.col(0).cross(rotation.col(1)).dot(rotation.col(2)) > 0))
    throw file.error(key, "expected a rotation in " + key + ", but it stretches or mirrors");
  Eigen::Isometry3d pose = rigid_motion(Quaternion(rotation).normalized(), translation);
  file.at_key(key, [&] { validate(mount_of(pose)); });
  return pose;
}

Eigen::Isometry3d read_pose(const YamlFile& file, const std::string& key) {
  const Matrix<4> pose = read_matrix<4>(file, key);
  if (!pose.row(3).isApprox(Eigen::RowVector4d::UnitW()))
    throw file.error(key, "expected " + key + " row by row, ending in 0, 0, 0, 1");
  return checked_pose(file, key, pose.topLeftCorner<3, 3>(), pose.topRightCorner<3, 1>());
}

ImuNoise read_densities(const YamlFile& file, const std::array<const char*, 4>& keys) {
  ImuNoise noise;
  const std::array densities{&noise.gyroscope, &noise.gyroscope_walk, &noise.accelerometer,
                             &noise.accelerometer_walk};
  for (std::size_t i = 0; i < keys.size(); ++i) {
    const std::vector<double> axes = file.texts(keys.at(i)).size() == 3
                                         ? file.numbers(keys.at(i), 3, 3)
                                         : std::vector{file.number(keys.at(i))};
    *densities.at(i) = std::reduce(axes.begin(), axes.end()) / static_cast<double>(axes.size());
    file.at_key(keys.at(i), [&] { validate(noise); });
  }
  return noise;
}

std::optional<ImuCorrection> checked_correction(const YamlFile& file, const std::string& key,
                                                const ImuCorrection& correction) {
  if (!correction.is_within(ImuCorrection::kLargest))
    throw file.error(key, "expected the matrices of the IMU's gains and axes to be near the identity");
  return correction.is_within(0) ? std::nullopt : std::optional(correction);
}

void read_time(const YamlFile& file, const std::string& key, double factor,
               std::optional<double> Timing::* part, Timing& timing) {
  if (!file.has(key)) return;
  timing.*part = factor * file.number(key);
  file.at_key(key, [&] { validate(timing); });
}

}  // namespace nadir::pipeline
