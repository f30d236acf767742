// One rig in the files of OpenCV, ROS, ORB-SLAM3, Basalt, DepthAI, OKVIS, SVO, Gyroflow and VINS-Fusion, and
// the lenses that Camera lacks.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "pipeline/io/calibration/calibration_files.hpp"
#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

using testing::HasSubstr;

constexpr auto kOpenCvXml = R"(<?xml version="1.0"?>
<opencv_storage>
<!-- <flags> -->
<calibration_time>"Mon 3 Mar 10:00 it's late"</calibration_time>
<image_width>640</image_width>
<image_height>480</image_height>
<camera_matrix type_id="opencv-matrix">
  <rows>3</rows><cols>3</cols><dt>d</dt>
  <data>
    400. 0. 320. 0. 4.01e+02
    240. 0. 0. 1.</data></camera_matrix>
<distortion_coefficients type_id="opencv-matrix">
  <data>-0.2 0.05 0.001 0.002 0.</data></distortion_coefficients>
</opencv_storage>)";
constexpr auto kSizeless =
    "camera_matrix: [[400, 0, 320], [0, 401, 240], [0, 0, 1]]\ndist_coeff: [[-0.2, 0.05, 0.001, 0.002, 0]]\n";
constexpr auto kEcho = R"(header: {frame_id: camera}
height: 960
width: 1280
distortion_model: rational_polynomial
d: [-0.2, 0.05, 0.001, 0.002, 0, 0, 0, 0]
k: [400, 0, 620, 0, 401, 440, 0, 0, 1]
roi: {x_offset: 300, y_offset: 200, height: 480, width: 640}
---
header: {frame_id: camera}
)";
constexpr auto kOrbSlam = R"(%YAML:1.0
Camera.type: "PinHole"
Camera1.fx: 400
Camera1.fy: 401
Camera1.cx: 320
Camera1.cy: 240
Camera1.k1: -0.2
Camera1.k2: 0.05
Camera1.p1: 0.001
Camera1.p2: 0.002
Camera.width: 640
Camera.height: 480
IMU.T_b_c1: !!opencv-matrix
  data: [0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1]
)";
constexpr auto kBasalt = R"({"value0": {
	"T_imu_cam": [{"px": 0.1, "py": 0.2, "pz": 0.3, "qx": 0, "qy": 0, "qz": 0.70710678, "qw": 0.70710678}],
	"intrinsics": [{"camera_type": "pinhole-radtan8", "intrinsics": {"fx": 400, "fy": 401, "cx": 320, "cy": 240,
		"k1": -0.2, "k2": 0.05, "p1": 0.001, "p2": 0.002, "k3": 0, "k4": 0, "k5": 0, "k6": 0}}],
	"resolution": [[640, 480]], "cam_time_offset_ns": -2000000,
	"gyro_noise_std": [0.001, 0.002, 0.003], "gyro_bias_std": [1e-4, 1e-4, 1e-4],
	"accel_noise_std": [0.01, 0.01, 0.01], "accel_bias_std": [0.001, 0.001, 0.001]}})";
constexpr auto kDepthAi =
    R"({"boardName": "\ud83d\ude81", "cameraData": [[0, {"width": 1}], [2, {"cameraType": 0, "width": 640, "height": 480,
"distortionCoeff": [-0.2, 0.05, 0.001, 0.002, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
"intrinsicMatrix": [[400, 0, 320], [0, 401, 240], [0, 0, 1]]}]],
"imuExtrinsics": {"toCameraSocket": 2, "rotationMatrix": [[0, 1, 0], [-1, 0, 0], [0, 0, 1]],
"translation": {"x": -20, "y": 10, "z": -30}}})";
constexpr auto kOkvis = R"(cameras:
  - {T_SC: [0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1], image_dimension: [640, 480],
     distortion_coefficients: [-0.2, 0.05, 0.001, 0.002], distortion_type: radialtangential,
     focal_length: [400, 401], principal_point: [320, 240]}
imu_params: {sigma_g_c: 12.0e-4, sigma_a_c: 8.0e-3, sigma_gw_c: 4.0e-6, sigma_aw_c: 4.0e-5}
)";
constexpr auto kSvo = R"(cameras:
- camera:
    {image_height: 480, image_width: 640, type: pinhole, intrinsics: {data: [400, 401, 320, 240]},
     distortion: {type: radial-tangential, parameters: {data: [-0.2, 0.05, 0.001, 0.002]}}}
  T_B_C: {cols: 4, rows: 4, data: [0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, 0, 0, 0, 1]}
)";
constexpr auto kGyroflow = R"({"calib_dimension": {"w": 640, "h": 480}, "digital_lens": null,
"distortion_model": "opencv_standard", "fisheye_params": {"distortion_coeffs": [-0.2, 0.05, 0.001, 0.002],
"camera_matrix": [[400, 0, 320], [0, 401, 240], [0, 0, 1]]}})";
constexpr auto kVinsFusion =
    "cam0_calib: lens.yaml\nestimate_extrinsic: 1\nbody_T_cam0: [0, -1, 0, 0.1, 1, 0, 0, 0.2, 0, 0, 1, 0.3, "
    "0, 0, 0, 1]\n";
constexpr auto kVinsLens = R"(model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters: {k1: -0.2, k2: 0.05, p1: 0.001, p2: 0.002}
projection_parameters: {fx: 400, fy: 401, cx: 320, cy: 240})";

CalibrationParts parts_of(std::string_view text, int frame_width = 640) {
  test::Scratch scratch;
  scratch.write("lens.yaml", kVinsLens);
  return gather_calibration({{scratch.write("rig.yaml", text)}},
                            {{}, [=] { return Eigen::Vector2i(frame_width, 480); }});
}

TEST(ForeignCalibration, AllGiveTheSameRig) {
  const Camera lens{
      640, 480, {400, 401}, {320, 240}, LensModel::kRadialTangential, {-0.2, 0.05, 0.001, 0.002, 0}};
  for (const char* text :
       {kOpenCvXml, kSizeless, kEcho, kOrbSlam, kBasalt, kDepthAi, kOkvis, kSvo, kGyroflow, kVinsFusion}) {
    const Camera camera = parts_of(text).camera.value();
    EXPECT_EQ(camera.project({0.5, -0.3}), lens.project({0.5, -0.3})) << text;
    EXPECT_EQ(camera.width, 640) << text;
  }
  for (const char* text : {kOrbSlam, kBasalt, kDepthAi, kOkvis, kSvo, kVinsFusion})
    EXPECT_TRUE(
        (parts_of(text).body_from_camera.value() * Vector3::UnitX()).isApprox(Vector3(0.1, 1.2, 0.3), 1e-6))
        << text;
  EXPECT_DOUBLE_EQ(parts_of(kBasalt).noise.value().gyroscope, 0.002);
  EXPECT_DOUBLE_EQ(parts_of(kBasalt).timing.offset.value(), -0.002);
  EXPECT_DOUBLE_EQ(parts_of(kOkvis).noise.value().accelerometer, 0.008);
  const char* imu_utils =
      "Gyr: {avg-axis: {gyr_n: 0.01414, gyr_w: 1e-5}}\nAcc: {avg-axis: {acc_n: 0.1414, acc_w: 1e-4}}";
  EXPECT_NEAR(parts_of(imu_utils).noise.value().accelerometer, 0.01, 1e-5);
}

TEST(ForeignCalibration, BelievesNoPlaceholderAndGuessesNoSize) {
  std::string guess = kVinsFusion;
  EXPECT_FALSE(parts_of(guess.replace(guess.find(": 1"), 3, ": 2")).body_from_camera);
  EXPECT_THAT(test::input_error_of([] { parts_of(kSizeless, 1280); }),
              HasSubstr("add image_width and image_height"));
  std::string wide = kGyroflow;
  EXPECT_THAT(test::input_error_of([&] { parts_of(wide.replace(wide.find("null"), 4, "gopro_superview")); }),
              HasSubstr("digital lens"));
  std::string xml = kOpenCvXml;
  EXPECT_THAT(test::input_error_of([&] { parts_of(xml.replace(xml.find("240."), 4, "x")); }),
              HasSubstr("rig.yaml:11: expected a number for camera_matrix"));
  EXPECT_THAT(test::input_error_of([&] { parts_of(xml.substr(0, 300)); }),
              HasSubstr("its tags do not match"));
}

TEST(ForeignCalibration, TakesAnImusGainsAndAxesOutOfItsSamples) {
  const std::string noise = "gyr_n: 0.01\nacc_n: 0.1\ngyr_w: 1e-4\nacc_w: 1e-3\n";
  const std::string gains = "[[1.1, 0, 0], [0.05, 1, 0], [0, 0, 0.9]]";
  const std::string turn = "[[1, 0, 0], [0, 0.96, -0.28], [0, 0.28, 0.96]]";
  const std::string sensitivity = "[[0, 0, 0], [0, 0, 0], [0.01, 0, 0]]";
  // A rate of (1, 1, 0) and a force of (2, 0, 10), as those read them.
  const ImuSample read{{}, {1.1, 1.01, 0.252 + 0.02}, {2.2, 0.1, 9}};
  const std::string kalibr = "accelerometers: {M: " + gains + "}\ngyroscopes: {M: " + gains +
                             ", C_gyro_i: " + turn + ", A: " + sensitivity + "}";
  const std::string open_vins =
      "Ta: " + gains + "\nTw: " + gains + "\nR_IMUtoGYRO: " + turn + "\nTg: " + sensitivity;
  for (const std::string& matrices : {kalibr, open_vins}) {
    const ImuSample sample = parts_of(noise + matrices).correction.value().of(read);
    EXPECT_TRUE(sample.rate.isApprox(Vector3(1, 1, 0), 1e-9)) << matrices;
    EXPECT_TRUE(sample.specific_force.isApprox(Vector3(2, 0, 10), 1e-9)) << matrices;
  }
}

TEST(ForeignCalibration, EveryLensModelIsFollowedToAPixel) {
  // The pixel of the ray (0.8, 0.6, 1), worked out from each model's paper.
  const auto lens = [](std::string_view camera, std::string_view intrinsics, std::string_view distortion) {
    return parts_of(fmt::format("resolution: [640, 480]\ncamera_model: {}\nintrinsics: [{}, 320, "
                                "240]\ndistortion_model: {}",
                                camera, intrinsics, distortion))
        .camera.value();
  };
  const std::vector<std::pair<Camera, double>> radii{
      {lens("omni", "1.5, 700, 700", "radtan\ndistortion_coeffs: [-0.1, 0, 0, 0]"), 221.96},
      {lens("ds", "-0.2, 0.6, 240, 240", "none"), 234.09},
      {lens("eucm", "0.6, 1.1, 300, 300", "none"), 236.32},
      {lens("pinhole", "290, 290", "fov\ndistortion_coeffs: [0.9]"), 247.53},
      {lens("pinhole", "300, 300",
            "rational_polynomial\ndistortion_coeffs: [0.5, 0.02, 0, 0, 0, 0.85, 0.1, 0]"),
       233.85}};
  for (const auto& [camera, radius] : radii)
    EXPECT_LT((camera.project({0.8, 0.6}) - Vector2(320, 240) - radius * Vector2(0.8, 0.6)).norm(), 0.3)
        << radius;
}

}  // namespace
}  // namespace nadir::pipeline
