#include "pipeline/recording/sensor_yaml.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "pipeline/grey_image.hpp"
#include "pipeline/recording/text_file.hpp"
#include "pipeline/recording/yaml_file.hpp"
#include "pipeline/tracking/working_camera.hpp"

namespace nadir::pipeline {
namespace {

using RowMajorPose = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

Eigen::Isometry3d rigid(const RowMajorPose& pose) {
  return Eigen::Translation3d(pose.topRightCorner<3, 1>()) *
         Quaternion(Matrix3(pose.topLeftCorner<3, 3>())).normalized();
}

Eigen::Isometry3d pose_of(const Mount& mount) {
  return Eigen::Translation3d(mount.camera_in_body) * mount.body_from_camera;
}

Mount mount_of(const Eigen::Isometry3d& pose) { return {Quaternion(pose.linear()), pose.translation()}; }

Eigen::Isometry3d read_body_from_sensor(const YamlFile& file) {
  const RowMajorPose pose(file.numbers("T_BS", 16, 16).data());
  const Matrix3 rotation = pose.topLeftCorner<3, 3>();
  if (!pose.row(3).isApprox(Eigen::RowVector4d::UnitW())) {
    throw file.error("T_BS", "expected T_BS row by row, ending in 0, 0, 0, 1");
  }
  // The tolerance admits a matrix printed with two decimals.
  if (!rotation.isUnitary(0.02) || rotation.col(0).cross(rotation.col(1)).dot(rotation.col(2)) < 0) {
    throw file.error("T_BS", "expected a rotation in T_BS, but it stretches or mirrors");
  }
  return rigid(pose);
}

void read_lens(const YamlFile& file, Camera& camera) {
  if (file.has("camera_model") && file.text("camera_model") != "pinhole") {
    throw file.error("camera_model",
                     "expected the camera_model pinhole, found " + quoted_excerpt(file.text("camera_model")));
  }
  const std::string model = file.text("distortion_model");
  if (model == "none") return;
  if (model == "equidistant") {
    camera.lens = LensModel::kEquidistant;
  } else if (model != "radial-tangential" && model != "radtan" && model != "plumb_bob") {
    throw file.error("distortion_model",
                     "expected the distortion_model radial-tangential, equidistant or none, found " +
                         quoted_excerpt(model));
  }
  const std::size_t most = camera.lens == LensModel::kEquidistant ? 4 : 5;
  std::ranges::copy(file.numbers("distortion_coefficients", 4, most), camera.distortion.begin());
}

Camera read_camera(const YamlFile& file) {
  const std::vector<double> size = file.numbers("resolution", 2, 2);
  const auto is_side = [](double side) {
    return side == std::round(side) && side >= kernels::kSmallestSide && side <= kLargestImageSide;
  };
  if (!std::ranges::all_of(size, is_side)) {
    throw file.error("resolution", fmt::format("expected a width and a height of {} to {} whole pixels",
                                               kernels::kSmallestSide, kLargestImageSide));
  }
  const std::vector<double> k = file.numbers("intrinsics", 4, 4);
  Camera camera{static_cast<int>(size[0]), static_cast<int>(size[1]), {k[0], k[1]}, {k[2], k[3]}};
  file.at_key("intrinsics", [&] { validate(camera); });
  read_lens(file, camera);
  file.at_key("distortion_coefficients",
              [&] { static_cast<void>(WorkingCamera(camera, Settings().working_width)); });
  return camera;
}

Timing read_timing(const YamlFile& file, int rows) {
  Timing timing;
  const auto read = [&](const std::string& key, double factor, std::optional<double>& seconds) {
    if (!file.has(key)) return;
    seconds = factor * file.number(key);
    file.at_key(key, [&] { validate(timing); });
  };
  read("timeshift_cam_imu", 1, timing.offset);
  read("line_delay", rows - 1, timing.readout);
  read("readout_time", 1, timing.readout);
  return timing;
}

ImuNoise read_noise(const YamlFile& file) {
  ImuNoise noise;
  const auto read = [&](const std::string& key, double& density) {
    density = file.number(key);
    file.at_key(key, [&] { validate(noise); });
  };
  read("gyroscope_noise_density", noise.gyroscope);
  read("gyroscope_random_walk", noise.gyroscope_walk);
  read("accelerometer_noise_density", noise.accelerometer);
  read("accelerometer_random_walk", noise.accelerometer_walk);
  return noise;
}

std::string common_yaml(std::string_view type, const Eigen::Isometry3d& body_from_sensor, double rate_hz) {
  const RowMajorPose pose = body_from_sensor.matrix();
  return fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: [{}]\n{}", type,
                     fmt::join(std::span(pose.data(), 16), ", "),
                     rate_hz > 0 ? fmt::format("rate_hz: {}\n", rate_hz) : "");
}

Calibration read_parts(const YamlFile& camera, const YamlFile* imu) {
  Eigen::Isometry3d imu_from_camera = read_body_from_sensor(camera);
  if (imu != nullptr && imu->has("T_BS"))
    imu_from_camera = read_body_from_sensor(*imu).inverse() * imu_from_camera;
  const Mount mount = mount_of(imu_from_camera);
  camera.at_key("T_BS", [&] { validate(mount); });
  const Camera lens = read_camera(camera);
  return {lens, mount, imu != nullptr ? read_noise(*imu) : ImuNoise(), read_timing(camera, lens.height)};
}

}  // namespace

Calibration read_calibration(std::span<const std::filesystem::path> files) {
  std::optional<YamlFile> camera;
  std::optional<YamlFile> imu;
  for (const std::filesystem::path& path : files) {
    const YamlFile file(path);
    const bool is_imu = !file.has("intrinsics") && (file.has("gyroscope_noise_density") || camera);
    std::optional<YamlFile>& part = is_imu ? imu : camera;
    if (part)
      throw InputError(fmt::format("{}: expected one {}'s file, and this is the second", path.string(),
                                   is_imu ? "IMU" : "camera"));
    part.emplace(file);
  }
  if (!camera)
    throw InputError("the calibration has no camera; expected a sensor.yaml with intrinsics and T_BS");
  return read_parts(*camera, imu ? &*imu : nullptr);
}

Mount as_read_back(const Mount& mount) { return mount_of(rigid(pose_of(mount).matrix())); }

std::string camera_yaml(const Calibration& calibration, double rate_hz) {
  const auto& [camera, mount, noise, timing, mask] = calibration;
  const std::size_t coefficients = camera.distortion[4] == 0 ? 4 : 5;
  return common_yaml("camera", pose_of(mount), rate_hz) +
         fmt::format(
             "resolution: [{}, {}]\ncamera_model: pinhole\nintrinsics: [{}, {}, {}, {}]\n"
             "distortion_model: {}\ndistortion_coefficients: [{}]\n",
             camera.width, camera.height, camera.focal.x(), camera.focal.y(), camera.centre.x(),
             camera.centre.y(), camera.lens == LensModel::kEquidistant ? "equidistant" : "radial-tangential",
             fmt::join(std::span(camera.distortion).first(coefficients), ", ")) +
         (timing.offset ? fmt::format("timeshift_cam_imu: {}\n", *timing.offset) : "") +
         (timing.readout ? fmt::format("readout_time: {}\n", *timing.readout) : "");
}

std::string imu_yaml(const ImuNoise& noise, double rate_hz) {
  return common_yaml("imu", Eigen::Isometry3d::Identity(), rate_hz) +
         fmt::format(
             "gyroscope_noise_density: {}\ngyroscope_random_walk: {}\n"
             "accelerometer_noise_density: {}\naccelerometer_random_walk: {}\n",
             noise.gyroscope, noise.gyroscope_walk, noise.accelerometer, noise.accelerometer_walk);
}

}  // namespace nadir::pipeline
