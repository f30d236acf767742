#include "pipeline/io/calibration/calibration_parts.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/io/calibration/keys.hpp"

namespace nadir::pipeline {
namespace {

/// A tool whose files are known by one key, and share none with another's.
struct Tool {
  const char* key;
  CalibrationParts (*read)(const YamlFile&);
};

constexpr auto kTools = std::to_array<Tool>({{"Camera1.fx", read_orb_slam},
                                             {"Camera.fx", read_orb_slam},
                                             {"value0", read_basalt},
                                             {"cameraData", read_depthai},
                                             {"cameras", read_okvis_or_svo},
                                             {"fisheye_params", read_gyroflow}});
/// The other tools' keys may be mixed in one file.
constexpr std::array kLensReaders{vins_lens, opencv_lens, kalibr_lens};

std::optional<Camera> read_lens(const YamlFile& file, const FrameSize& frame_size) {
  const YamlFile own = file.has("cam0_calib") ? YamlFile(lens_file_of(file)) : file;
  for (const auto read : kLensReaders) {
    if (std::optional<Camera> camera = read(own, frame_size)) return camera;
  }
  return std::nullopt;
}

std::optional<Eigen::Isometry3d> read_body_from_camera(const YamlFile& file) {
  if (file.has("T_cam_imu")) {
    Eigen::Isometry3d pose = read_pose(file, "T_cam_imu").inverse();
    if (file.has("T_imu_cam") && !pose.isApprox(read_pose(file, "T_imu_cam"), 0.01))
      throw file.error("T_imu_cam", "expected T_imu_cam to be the inverse of T_cam_imu, or only one of them");
    return pose;
  }
  const bool is_placeholder = file.has("estimate_extrinsic") && file.number("estimate_extrinsic") == 2;
  if (is_placeholder) return std::nullopt;
  if (const std::string key = file.first_of({"T_imu_cam", "T_BS", "body_T_cam0"}); !key.empty())
    return read_pose(file, key);
  if (!file.has("extrinsicRotation")) return std::nullopt;
  return checked_pose(file, "extrinsicRotation", read_matrix<3>(file, "extrinsicRotation"),
                      Vector3(file.numbers("extrinsicTranslation", 3, 3).data()));
}

Timing read_timing(const YamlFile& file, const std::optional<Camera>& camera) {
  Timing timing;
  // In a VINS-Mono config, zero is what the template came with.
  if (file.has("td") && file.number("td") != 0) read_time(file, "td", 1, &Timing::offset, timing);
  if (file.has("rolling_shutter_tr") && file.number("rolling_shutter_tr") != 0 &&
      file.number("rolling_shutter") != 0)
    read_time(file, "rolling_shutter_tr", 1, &Timing::readout, timing);
  read_time(file, "timeshift_cam_imu", 1, &Timing::offset, timing);
  if (camera) read_time(file, "line_delay", camera->height - 1, &Timing::readout, timing);
  read_time(file, "readout_time", 1, &Timing::readout, timing);
  return timing;
}

/// Both tools state what the sensors read of the truth.
std::optional<ImuCorrection> read_correction(const YamlFile& file) {
  const auto matrix = [](const YamlFile& section, const std::string& key, double otherwise = 1) {
    return section.has(key) ? read_matrix<3>(section, key) : Matrix3(otherwise * Matrix3::Identity());
  };
  if (file.has("gyroscopes") && file.has("accelerometers")) {
    const YamlFile gyroscopes = file.section("gyroscopes");
    const Matrix3 turn = matrix(gyroscopes, "C_gyro_i");
    return checked_correction(
        file, "gyroscopes",
        {Matrix3(matrix(gyroscopes, "M") * turn).inverse(),
         matrix(file.section("accelerometers"), "M").inverse(), matrix(gyroscopes, "A", 0) * turn});
  }
  return checked_correction(
      file, "Tw",
      {Matrix3(matrix(file, "Tw") * matrix(file, "R_IMUtoGYRO")).inverse(),
       Matrix3(matrix(file, "Ta") * matrix(file, "R_IMUtoACC")).inverse(), matrix(file, "Tg", 0)});
}

std::optional<ImuNoise> read_noise(const YamlFile& file) {
  if (file.has("gyroscope_noise_density") || file.has("accelerometer_noise_density"))
    return read_densities(file, {"gyroscope_noise_density", "gyroscope_random_walk",
                                 "accelerometer_noise_density", "accelerometer_random_walk"});
  const bool is_imu_utils = file.has("Gyr") && file.has("Acc");
  if (!file.has("gyr_n") && !file.has("acc_n") && !is_imu_utils) return std::nullopt;
  // These figures are per sample, and no rate is stated. The usual walks are far below any real part's.
  ImuNoise noise;
  const auto read = [&](const std::string& key, double& density, double least) {
    const YamlFile section = is_imu_utils ? file.section(key.substr(0, 3)).section("avg-axis") : file;
    density = std::max(1 / std::sqrt(200.0) * section.number(key), least);
    section.at_key(key, [&] { validate(noise); });
  };
  read("gyr_n", noise.gyroscope, -HUGE_VAL);
  read("acc_n", noise.accelerometer, -HUGE_VAL);
  read("gyr_w", noise.gyroscope_walk, noise.gyroscope_walk);
  read("acc_w", noise.accelerometer_walk, noise.accelerometer_walk);
  return noise;
}

}  // namespace

std::filesystem::path lens_file_of(const YamlFile& file) {
  return file.has("cam0_calib") ? file.path().parent_path() / file.text("cam0_calib") : file.path();
}

Eigen::Isometry3d rigid(const Matrix<4>& pose) {
  return rigid_motion(Quaternion(Matrix3(pose.topLeftCorner<3, 3>())).normalized(),
                      pose.topRightCorner<3, 1>());
}

CalibrationParts read_calibration_parts(const YamlFile& file, const FrameSize& frame_size) {
  for (const auto& [key, read] : kTools) {
    if (file.has(key)) return read(file);
  }
  const YamlFile camera = file.has("cam0") ? file.section("cam0") : file;
  const YamlFile imu = file.has("imu0") ? file.section("imu0") : file;
  CalibrationParts parts{
      .camera = read_lens(camera, frame_size), .noise = read_noise(imu), .correction = read_correction(imu)};
  if (!parts.camera && parts.noise && file.has("T_BS")) {
    parts.body_from_imu = read_pose(file, "T_BS");
    return parts;
  }
  if (!parts.camera && file.has("sensor_type") && file.text("sensor_type") == "imu")
    throw file.error("sensor_type", "expected the key gyroscope_noise_density");
  parts.body_from_camera = read_body_from_camera(camera);
  parts.timing = read_timing(camera, parts.camera);
  if (parts.camera || parts.noise || parts.body_from_camera) return parts;
  throw file.error("",
                   "expected a calibration of Kalibr, OpenVINS, EuRoC, VINS, OpenCV, ROS, ORB-SLAM3, Basalt, "
                   "DepthAI, OKVIS, SVO, Gyroflow or "
                   "imu_utils, but this has no lens, no camera-to-IMU transform and no IMU noise");
}

}  // namespace nadir::pipeline
