#include "pipeline/io/calibration/calibration_parts.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/validation.hpp"

namespace nadir::pipeline {
namespace {

template <int Size>
Matrix<Size> read_matrix(const YamlFile& file, const std::string& key) {
  constexpr auto kCount = static_cast<std::size_t>(Size) * Size;
  return Matrix<Size>(file.numbers(key, kCount, kCount).data()).transpose();
}

Eigen::Isometry3d checked(const YamlFile& file, const std::string& key, const Matrix<4>& pose) {
  const Matrix3 rotation = pose.topLeftCorner<3, 3>();
  if (!pose.row(3).isApprox(Eigen::RowVector4d::UnitW()))
    throw file.error(key, "expected " + key + " row by row, ending in 0, 0, 0, 1");
  // The tolerance admits a matrix printed with two decimals.
  if (!rotation.isUnitary(0.02) || !(rotation.col(0).cross(rotation.col(1)).dot(rotation.col(2)) > 0))
    throw file.error(key, "expected a rotation in " + key + ", but it stretches or mirrors");
  file.at_key(key, [&] { validate(mount_of(rigid(pose))); });
  return rigid(pose);
}

Eigen::Isometry3d read_pose(const YamlFile& file, const std::string& key) {
  return checked(file, key, read_matrix<4>(file, key));
}

std::optional<Eigen::Isometry3d> read_body_from_camera(const YamlFile& file) {
  if (file.has("T_cam_imu")) {
    Eigen::Isometry3d pose = read_pose(file, "T_cam_imu").inverse();
    if (file.has("T_imu_cam") && !pose.isApprox(read_pose(file, "T_imu_cam"), 0.01))
      throw file.error("T_imu_cam", "expected T_imu_cam to be the inverse of T_cam_imu, or only one of them");
    return pose;
  }
  for (const char* key : {"T_imu_cam", "T_BS", "body_T_cam0"}) {
    if (file.has(key)) return read_pose(file, key);
  }
  const bool is_placeholder = file.has("estimate_extrinsic") && file.number("estimate_extrinsic") == 2;
  if (!file.has("extrinsicRotation") || is_placeholder) return std::nullopt;
  Matrix<4> pose = Matrix<4>::Identity();
  pose.topLeftCorner<3, 3>() = read_matrix<3>(file, "extrinsicRotation");
  pose.topRightCorner<3, 1>() = Vector3(file.numbers("extrinsicTranslation", 3, 3).data());
  return checked(file, "extrinsicRotation", pose);
}

Timing read_timing(const YamlFile& file, const std::optional<Camera>& camera) {
  Timing timing;
  const auto read = [&](const std::string& key, double factor, std::optional<double>& seconds) {
    if (!file.has(key)) return;
    seconds = factor * file.number(key);
    file.at_key(key, [&] { validate(timing); });
  };
  // In a VINS-Mono config, zero is what the template came with.
  if (file.has("td") && file.number("td") != 0) read("td", 1, timing.offset);
  if (file.has("rolling_shutter_tr") && file.number("rolling_shutter_tr") != 0 &&
      file.number("rolling_shutter") != 0)
    read("rolling_shutter_tr", 1, timing.readout);
  read("timeshift_cam_imu", 1, timing.offset);
  if (camera) read("line_delay", camera->height - 1, timing.readout);
  read("readout_time", 1, timing.readout);
  return timing;
}

/// Kalibr and OpenVINS can calibrate an IMU's gains and axes. Small errors there pass for noise.
void check_no_correction(const YamlFile& file) {
  for (const char* key : {"Tw", "Ta", "R_IMUtoGYRO", "R_IMUtoACC"}) {
    if (file.has(key) && !read_matrix<3>(file, key).isIdentity(0.05))
      throw file.error(
          key, std::string(key) +
                   " is not supported unless it is within 5 % of the identity; apply it to the samples");
  }
}

std::optional<ImuNoise> read_noise(const YamlFile& file) {
  ImuNoise noise;
  const auto read = [&](const std::string& key, double& density, double factor = 1,
                        double least = -HUGE_VAL) {
    density = std::max(factor * file.number(key), least);
    file.at_key(key, [&] { validate(noise); });
  };
  if (file.has("gyroscope_noise_density") || file.has("accelerometer_noise_density")) {
    read("gyroscope_noise_density", noise.gyroscope);
    read("gyroscope_random_walk", noise.gyroscope_walk);
    read("accelerometer_noise_density", noise.accelerometer);
    read("accelerometer_random_walk", noise.accelerometer_walk);
    check_no_correction(file);
    return noise;
  }
  if (!file.has("gyr_n") && !file.has("acc_n")) return std::nullopt;
  // VINS-Mono's figures are per sample, and it states no rate. Its usual walks are far below any real part's.
  const double per_sample = 1 / std::sqrt(200.0);
  read("gyr_n", noise.gyroscope, per_sample);
  read("acc_n", noise.accelerometer, per_sample);
  read("gyr_w", noise.gyroscope_walk, per_sample, noise.gyroscope_walk);
  read("acc_w", noise.accelerometer_walk, per_sample, noise.accelerometer_walk);
  return noise;
}

}  // namespace

Eigen::Isometry3d rigid(const Matrix<4>& pose) {
  return rigid_motion(Quaternion(Matrix3(pose.topLeftCorner<3, 3>())).normalized(),
                      pose.topRightCorner<3, 1>());
}

CalibrationParts read_calibration_parts(const YamlFile& file) {
  const YamlFile camera = file.has("cam0") ? file.section("cam0") : file;
  const YamlFile imu = file.has("imu0") ? file.section("imu0") : file;
  CalibrationParts parts{.camera = read_lens(camera), .noise = read_noise(imu)};
  if (!parts.camera && parts.noise && file.has("T_BS")) {
    parts.body_from_imu = read_pose(file, "T_BS");
    return parts;
  }
  if (!parts.camera && file.has("sensor_type") && file.text("sensor_type") == "imu")
    throw file.error("sensor_type", "expected the key gyroscope_noise_density");
  parts.body_from_camera = read_body_from_camera(camera);
  parts.timing = read_timing(camera, parts.camera);
  if (parts.camera || parts.noise || parts.body_from_camera) return parts;
  throw file.error(
      "",
      "expected a calibration of Kalibr, OpenVINS, EuRoC, VINS-Mono or ROS (camera_info), but this has "
      "no lens, no camera-to-IMU transform and no IMU noise");
}

}  // namespace nadir::pipeline
