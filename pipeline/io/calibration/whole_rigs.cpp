// The files of ORB-SLAM3, Basalt, DepthAI, OKVIS, SVO and Gyroflow.

#include "pipeline/io/calibration/keys.hpp"

namespace nadir::pipeline {
namespace {

using Stated = StatedLens::Model;

struct LensType {
  std::string_view name;
  Stated model = Stated::kOpenCv;
};

constexpr auto kOrbTypes =
    std::to_array<LensType>({{"PinHole"}, {"Rectified"}, {"KannalaBrandt8", Stated::kEquidistant}});
constexpr auto kBasaltTypes = std::to_array<LensType>({{"pinhole"},
                                                       {"pinhole-radtan8"},
                                                       {"kb4", Stated::kEquidistant},
                                                       {"ds", Stated::kDoubleSphere},
                                                       {"eucm", Stated::kExtendedUnified},
                                                       {"ucm", Stated::kExtendedUnified},
                                                       {"fov", Stated::kFieldOfView}});
constexpr auto kDepthAiTypes = std::to_array<LensType>({{"0"}, {"1", Stated::kEquidistant}});
constexpr auto kOkvisTypes = std::to_array<LensType>({{"radialtangential"},
                                                      {"radialtangential8"},
                                                      {"plumb_bob"},
                                                      {"plumb_bob8"},
                                                      {"equidistant", Stated::kEquidistant}});
constexpr auto kSvoCameras = std::to_array<LensType>({{"pinhole"}});
constexpr auto kSvoTypes = std::to_array<LensType>(
    {{"radial-tangential"}, {"equidistant", Stated::kEquidistant}, {"fisheye", Stated::kFieldOfView}});
constexpr auto kGyroflowTypes =
    std::to_array<LensType>({{"opencv_fisheye", Stated::kEquidistant}, {"opencv_standard"}});

std::vector<double> basalt_parameters(const YamlFile& values, const LensType& type) {
  if (type.name == "ucm") return {values.number("alpha"), 1};
  if (type.model == Stated::kExtendedUnified) return read_numbers(values, {"alpha", "beta"}, 2);
  if (type.model == Stated::kDoubleSphere) return read_numbers(values, {"xi", "alpha"}, 2);
  if (type.model == Stated::kEquidistant) return read_numbers(values, {"k1", "k2", "k3", "k4"}, 4);
  if (type.model == Stated::kFieldOfView) return {values.number("w")};
  return read_numbers(values, {"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"},
                      type.name == "pinhole" ? 0 : 8);
}

/// After the three biases, which are learned in flight, come the matrices' differences from the identity.
std::optional<ImuCorrection> basalt_correction(const YamlFile& rig) {
  if (!rig.has("calib_accel_bias")) return std::nullopt;
  const std::vector<double> a = rig.numbers("calib_accel_bias", 9, 9);
  const std::vector<double> g = rig.numbers("calib_gyro_bias", 12, 12);
  return checked_correction(
      rig, "calib_accel_bias",
      {Matrix3::Identity() + Matrix3(&g[3]),
       Matrix3::Identity() + Matrix3{{a[3], 0, 0}, {a[4], a[6], 0}, {a[5], a[7], a[8]}}});
}

/// The one on `socket`, or the only one.
YamlFile depthai_camera(const YamlFile& file, const std::optional<double>& socket) {
  const std::string key = "cameraData";
  const std::vector<YamlFile> cameras = file.items(key);
  for (const YamlFile& camera : cameras) {
    const std::vector<YamlFile> pair = camera.items(key);
    if (socket ? pair.front().number(key) == *socket : cameras.size() == 1) return pair.back().section(key);
  }
  throw file.error(
      key, socket
               ? "expected the camera that imuExtrinsics names in cameraData"
               : "it has several cameras, and no imuExtrinsics to choose one by; keep only the one in use");
}

CalibrationParts read_okvis(const YamlFile& file, const YamlFile& camera) {
  StatedLens lens{.model = read_choice(camera, "distortion_type", kOkvisTypes).model,
                  .parameters = camera.numbers("distortion_coefficients", 4, 8)};
  set_size(camera, "image_dimension", camera.numbers("image_dimension", 2, 2), lens);
  const std::vector<double> focal = camera.numbers("focal_length", 2, 2);
  const std::vector<double> centre = camera.numbers("principal_point", 2, 2);
  set_intrinsics(camera, "focal_length", std::array{focal[0], focal[1], centre[0], centre[1]}, lens);
  CalibrationParts parts{.camera = checked_camera(camera, "distortion_coefficients", lens),
                         .body_from_camera = read_pose(camera, "T_SC")};
  if (const std::string key = file.first_of({"imu_params", "imu_parameters"}); !key.empty())
    parts.noise = read_densities(file.section(key), {"sigma_g_c", "sigma_gw_c", "sigma_a_c", "sigma_aw_c"});
  return parts;
}

CalibrationParts read_svo(const YamlFile& file, const YamlFile& mounted) {
  const YamlFile camera = mounted.section("camera");
  StatedLens lens{read_choice(camera, "type", kSvoCameras).model};
  if (camera.has("distortion") && camera.section("distortion").text("type") != "none") {
    lens.model = read_choice(camera.section("distortion"), "type", kSvoTypes).model;
    const std::size_t count = lens.model == Stated::kFieldOfView ? 1 : 4;
    lens.parameters = camera.section("distortion").numbers("parameters", count, count);
  }
  set_size(camera, "image_width", read_numbers(camera, {"image_width", "image_height"}, 2), lens);
  set_intrinsics(camera, "intrinsics", camera.numbers("intrinsics", 4, 4), lens);
  CalibrationParts parts{.camera = checked_camera(camera, "intrinsics", lens),
                         .body_from_camera = read_pose(mounted, "T_B_C")};
  if (file.has("imu_params"))
    parts.noise = read_densities(file.section("imu_params"),
                                 {"sigma_omega_c", "sigma_omega_bias_c", "sigma_acc_c", "sigma_acc_bias_c"});
  return parts;
}

}  // namespace

CalibrationParts read_okvis_or_svo(const YamlFile& file) {
  const YamlFile first = file.items("cameras").front().section("cameras");
  return first.has("camera") ? read_svo(file, first) : read_okvis(file, first);
}

CalibrationParts read_gyroflow(const YamlFile& file) {
  for (const char* key : {"input_horizontal_stretch", "input_vertical_stretch"}) {
    // Zero stands for none.
    if (file.has_value(key) && file.number(key) != 0 && file.number(key) != 1)
      throw file.error(key, "expected a profile of frames that are not stretched");
  }
  if (file.has_value("digital_lens"))
    throw file.error("digital_lens", "expected a profile without a digital lens, such as SuperView");
  const YamlFile values = file.section("fisheye_params");
  StatedLens lens{file.has_value("distortion_model")
                      ? read_choice(file, "distortion_model", kGyroflowTypes).model
                      : Stated::kEquidistant};
  lens.parameters = values.numbers("distortion_coeffs", 4, lens.model == Stated::kEquidistant ? 4 : 12);
  set_size(file, "calib_dimension", read_numbers(file.section("calib_dimension"), {"w", "h"}, 2), lens);
  set_camera_matrix(values, "camera_matrix", lens);
  return {.camera = checked_camera(values, "distortion_coeffs", lens)};
}

CalibrationParts read_orb_slam(const YamlFile& file) {
  const std::string prefix = file.has("Camera1.fx") ? "Camera1." : "Camera.";
  StatedLens lens{file.has("Camera.type") ? read_choice(file, "Camera.type", kOrbTypes).model
                                          : Stated::kOpenCv};
  set_size(file, "Camera.width", read_numbers(file, {"width", "height"}, 2, "Camera."), lens);
  set_intrinsics(file, prefix + "fx", read_numbers(file, {"fx", "fy", "cx", "cy"}, 4, prefix), lens);
  lens.parameters = lens.model == Stated::kEquidistant
                        ? read_numbers(file, {"k1", "k2", "k3", "k4"}, 4, prefix)
                        : read_numbers(file, {"k1", "k2", "p1", "p2", "k3"}, 0, prefix);
  CalibrationParts parts{.camera = checked_camera(file, prefix + "k1", lens)};
  if (const std::string key = file.first_of({"IMU.T_b_c1", "Tbc"}); !key.empty())
    parts.body_from_camera = read_pose(file, key);
  if (file.has("IMU.NoiseGyro"))
    parts.noise = read_densities(file, {"IMU.NoiseGyro", "IMU.GyroWalk", "IMU.NoiseAcc", "IMU.AccWalk"});
  return parts;
}

CalibrationParts read_basalt(const YamlFile& file) {
  const YamlFile rig = file.section("value0");
  const auto first = [&](const std::string& key) { return rig.items(key).front(); };
  const YamlFile camera = first("intrinsics").section("intrinsics");
  const YamlFile values = camera.section("intrinsics");
  const LensType& type = read_choice(camera, "camera_type", kBasaltTypes);
  StatedLens lens{.model = type.model, .parameters = basalt_parameters(values, type)};
  set_size(rig, "resolution", first("resolution").numbers("resolution", 2, 2), lens);
  set_intrinsics(values, "fx", read_numbers(values, {"fx", "fy", "cx", "cy"}, 4), lens);

  const std::vector<double> pose =
      read_numbers(first("T_imu_cam").section("T_imu_cam"), {"px", "py", "pz", "qx", "qy", "qz", "qw"}, 7);
  const Quaternion rotation(&pose[3]);
  CalibrationParts parts{
      .camera = checked_camera(camera, "intrinsics", lens),
      .body_from_camera = checked_pose(
          rig, "T_imu_cam", rotation.norm() * rotation.normalized().toRotationMatrix(), Vector3(pose.data())),
      .correction = basalt_correction(rig)};
  if (rig.has("gyro_noise_std"))
    parts.noise =
        read_densities(rig, {"gyro_noise_std", "gyro_bias_std", "accel_noise_std", "accel_bias_std"});
  read_time(rig, "cam_time_offset_ns", 1e-9, &Timing::offset, parts.timing);
  return parts;
}

CalibrationParts read_depthai(const YamlFile& file) {
  constexpr double kCentimetre = 0.01;
  CalibrationParts parts;
  std::optional<double> socket;
  // A device whose IMU was not calibrated has -1.
  if (file.has("imuExtrinsics") && file.section("imuExtrinsics").number("toCameraSocket") >= 0) {
    const YamlFile imu = file.section("imuExtrinsics");
    socket = imu.number("toCameraSocket");
    const Vector3 translation(read_numbers(imu.section("translation"), {"x", "y", "z"}, 3).data());
    parts.body_from_camera =
        checked_pose(imu, "rotationMatrix", read_matrix<3>(imu, "rotationMatrix"), kCentimetre * translation)
            .inverse();
  }
  const YamlFile camera = depthai_camera(file, socket);
  StatedLens lens{.model = read_choice(camera, "cameraType", kDepthAiTypes).model,
                  .parameters = camera.numbers("distortionCoeff", 4, 14)};
  if (lens.model == Stated::kEquidistant) lens.parameters.resize(4);
  set_size(camera, "width", read_numbers(camera, {"width", "height"}, 2), lens);
  set_camera_matrix(camera, "intrinsicMatrix", lens);
  parts.camera = checked_camera(camera, "distortionCoeff", lens);
  return parts;
}

}  // namespace nadir::pipeline
