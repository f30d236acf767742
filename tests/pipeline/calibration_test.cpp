// One rig, written down in each of the formats.

#include <gmock/gmock.h>

#include "pipeline/io/calibration/calibration_files.hpp"
#include "pipeline/io/calibration/sensor_yaml.hpp"
#include "tests/support/files.hpp"

namespace nadir::pipeline {
namespace {

using testing::HasSubstr;

constexpr auto kKalibrLens = R"(  camera_model: pinhole
  intrinsics: [400, 401, 320, 240]
  distortion_model: radtan
  distortion_coeffs: [-0.2, 0.05, 0.001, 0.002]
  resolution: [640, 480]
)";
constexpr auto kCamFromImu =
    "cam0:\n  T_cam_imu:\n  - [0, 1, 0, -0.2]\n  - [-1, 0, 0, 0.1]\n  - [0, 0, 1, -0.3]\n  - [0, 0, 0, 1]\n";
constexpr auto kImuFromCam =
    "%YAML:1.0\ncam0:\n  T_imu_cam: [[0, -1, 0, 0.1], [1, 0, 0, 0.2], [0, 0, 1, 0.3], [0, 0, 0, 1]]\n";
constexpr auto kNoise = R"(  gyroscope_noise_density: 0.001
  gyroscope_random_walk: 1.0e-5
  accelerometer_noise_density: 0.01
  accelerometer_random_walk: 0.002
)";
constexpr auto kRos = R"(image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [400, 0, 320, 0, 401, 240, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 5, data: [-0.2, 0.05, 0.001, 0.002, 0]}
)";
constexpr auto kVins = R"(%YAML:1.0
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters: {k1: -0.2, k2: 0.05, p1: 0.001, p2: 0.002}
projection_parameters: {fx: 400, fy: 401, cx: 320, cy: 240}
estimate_extrinsic: 1
extrinsicRotation: !!opencv-matrix
  data: [0, -1, 0, 1, 0, 0, 0, 0, 1]
extrinsicTranslation: !!opencv-matrix
  data: [0.1, 0.2, 0.3]
acc_n: 0.1414
gyr_n: 0.01414
acc_w: 0.00001
gyr_w: 0.000001
td: -0.02
rolling_shutter: 1
rolling_shutter_tr: 0.03
)";

std::string kalibr() { return std::string(kCamFromImu).append(kKalibrLens); }

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

Calibration read(const std::vector<std::string>& texts) {
  test::Scratch scratch;
  std::vector<std::filesystem::path> files;
  files.reserve(texts.size());
  for (const std::string& text : texts)
    files.push_back(scratch.write(std::to_string(files.size()) + ".yaml", text));
  return load_calibration(files);
}

std::string fault(const std::vector<std::string>& texts) {
  return test::input_error_of([&] { read(texts); });
}

TEST(CalibrationFiles, AllFormatsGiveTheSameRig) {
  const Camera lens{
      640, 480, {400, 401}, {320, 240}, LensModel::kRadialTangential, {-0.2, 0.05, 0.001, 0.002, 0}};
  const Calibration first = read({kalibr()});
  for (const std::vector<std::string>& texts : std::vector<std::vector<std::string>>{
           {kalibr()},
           {std::string(kImuFromCam) + kKalibrLens},
           {kVins},
           {kRos, kImuFromCam},
           {kNoise, kRos, kalibr()},
           {camera_yaml(first, 30)},
           {kalibr_yaml(first)},
           {"\xEF\xBB\xBF" + replaced(kalibr(), "T_cam_imu:\n", "t_CAM_imu:\r\n")}}) {
    const Calibration calibration = read(texts);
    EXPECT_EQ(calibration.camera.project({0.5, -0.3}), lens.project({0.5, -0.3})) << texts[0];
    EXPECT_TRUE((calibration.mount.body_from_camera * Vector3::UnitX()).isApprox(Vector3::UnitY()))
        << texts[0];
    EXPECT_TRUE(calibration.mount.camera_in_body.isApprox(Vector3(0.1, 0.2, 0.3))) << texts[0];
  }
}

TEST(CalibrationFiles, GiveNoiseAndTiming) {
  EXPECT_EQ(read({kalibr(), kNoise}).imu.gyroscope, 0.001);
  EXPECT_EQ(read({std::string("imu0:\n") + kNoise, kalibr()}).imu.accelerometer_walk, 0.002);
  EXPECT_EQ(read({kalibr() + "  timeshift_cam_imu: 0.01\n"}).timing.offset, 0.01);
  EXPECT_NEAR(read({kalibr() + "  line_delay: 5e-5\n"}).timing.readout.value(), 0.024, 1e-4);
  const Calibration vins = read({kVins});
  EXPECT_NEAR(vins.imu.gyroscope, 0.001, 1e-6);
  EXPECT_EQ(vins.imu.accelerometer_walk, ImuNoise().accelerometer_walk);
  EXPECT_EQ(vins.timing.offset, -0.02);
  EXPECT_EQ(vins.timing.readout, 0.03);
}

TEST(CalibrationFiles, NameWhatIsMissingUnsupportedOrImpossible) {
  EXPECT_THAT(fault({kRos}), HasSubstr("has no camera-to-IMU transform"));
  EXPECT_THAT(fault({kImuFromCam, kNoise}), HasSubstr("has no lens"));
  EXPECT_THAT(fault({replaced(kVins, "extrinsic: 1", "extrinsic: 2")}),
              HasSubstr("no camera-to-IMU transform"));
  EXPECT_THAT(fault({"name: x\n"}), HasSubstr("0.yaml: expected a calibration of Kalibr"));
  EXPECT_THAT(fault({kalibr(), replaced(kRos, "401", "411")}), HasSubstr("1.yaml: the lens differs"));
  EXPECT_THAT(fault({replaced(kalibr(), "pinhole", "ocam")}), HasSubstr("found 'ocam'"));
  EXPECT_THAT(fault({replaced(kVins, "PINHOLE", "SCARAMUZZA")}), HasSubstr("found 'SCARAMUZZA'"));
  EXPECT_THAT(fault({replaced(kalibr(), "-0.2, 0.05", "-9, 0.05")}), HasSubstr("fold the image"));
  EXPECT_THAT(fault({replaced(kalibr(), "-0.3]", "-300]")}),
              HasSubstr("from IMU to camera in metres is 300"));
  EXPECT_THAT(fault({replaced(kalibr(), "-0.2]\n  - [-1,", "-0.2, -1]\n  - [")}),
              HasSubstr("16 numbers for T_cam_imu"));
  EXPECT_THAT(fault({kalibr(), replaced(kNoise, "0.001", "0.15")}),
              HasSubstr("gyroscope_noise_density is 0.15"));
  EXPECT_THAT(fault({replaced(kalibr(), "  camera_model", "\tcamera_model")}),
              HasSubstr("line 7 is indented with a tab"));
  EXPECT_THAT(fault({kalibr() + "---\n" + kalibr()}), HasSubstr("a second begins"));
  EXPECT_THAT(fault({"a: " + std::string(40, '[') + std::string(40, ']')}), HasSubstr("at most 32 levels"));
}

TEST(CalibrationFiles, WordsStandInForThem) {
  const CalibrationContext context{
      {}, [] { return Eigen::Vector2i(640, 480); }, [] { return Quaternion::Identity(); }};
  const Calibration down = read_calibration({{}, 90, Mounting::kDown}, context);
  EXPECT_TRUE(down.camera.project({1, 0}).isApprox(Vector2(639.5, 239.5)));
  // The airframe's axes are forward, right and down, and the image's top is -y.
  EXPECT_TRUE((down.mount.body_from_camera * Vector3(0, -1, 2)).isApprox(Vector3(1, 0, 2)));
  const Calibration forward = read_calibration({{}, 90, Mounting::kForward}, context);
  EXPECT_TRUE((forward.mount.body_from_camera * Vector3(0, -1, 2)).isApprox(Vector3(2, 0, -1)));
}

}  // namespace
}  // namespace nadir::pipeline
