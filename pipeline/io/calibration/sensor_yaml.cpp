#include "pipeline/io/calibration/sensor_yaml.hpp"

#include <fmt/core.h>

#include <span>

#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/calibration/calibration_parts.hpp"

namespace nadir::pipeline {
namespace {

using RowMajorPose = Eigen::Matrix<double, 4, 4, Eigen::RowMajor>;

std::string common_yaml(std::string_view type, const Eigen::Isometry3d& body_from_sensor, double rate_hz) {
  const RowMajorPose pose = body_from_sensor.matrix();
  return fmt::format("sensor_type: {}\nT_BS:\n  cols: 4\n  rows: 4\n  data: [{}]\n{}", type,
                     joined(std::span(pose.data(), 16)),
                     rate_hz > 0 ? fmt::format("rate_hz: {}\n", rate_hz) : "");
}

std::string lens_yaml(const Calibration& calibration, std::string_view indent, std::string_view radial,
                      std::string_view coefficients) {
  const Camera& camera = calibration.camera;
  const Timing& timing = calibration.timing;
  return fmt::format(
             "{0}resolution: [{1}, {2}]\n{0}camera_model: pinhole\n{0}intrinsics: [{3}, {4}, {5}, {6}]\n"
             "{0}distortion_model: {7}\n{0}{8}: [{9}]\n",
             indent, camera.width, camera.height, camera.focal.x(), camera.focal.y(), camera.centre.x(),
             camera.centre.y(), camera.lens == LensModel::kEquidistant ? "equidistant" : radial, coefficients,
             joined(std::span(camera.distortion).first(camera.distortion[4] == 0 ? 4 : 5))) +
         (timing.offset ? fmt::format("{}timeshift_cam_imu: {}\n", indent, *timing.offset) : "") +
         (timing.readout ? fmt::format("{}readout_time: {}\n", indent, *timing.readout) : "");
}

std::string noise_yaml(const ImuNoise& noise, std::string_view indent) {
  return fmt::format(
      "{0}gyroscope_noise_density: {1}\n{0}gyroscope_random_walk: {2}\n"
      "{0}accelerometer_noise_density: {3}\n{0}accelerometer_random_walk: {4}\n",
      indent, noise.gyroscope, noise.gyroscope_walk, noise.accelerometer, noise.accelerometer_walk);
}

}  // namespace

Mount as_read_back(const Mount& mount) { return mount_of(rigid(pose_of(mount).matrix())); }

std::string camera_yaml(const Calibration& calibration, double rate_hz) {
  return common_yaml("camera", pose_of(calibration.mount), rate_hz) +
         lens_yaml(calibration, "", "radial-tangential", "distortion_coefficients");
}

std::string imu_yaml(const ImuNoise& noise, double rate_hz) {
  return common_yaml("imu", Eigen::Isometry3d::Identity(), rate_hz) + noise_yaml(noise, "");
}

std::string kalibr_yaml(const Calibration& calibration) {
  const RowMajorPose camera_from_imu = pose_of(calibration.mount).inverse().matrix();
  std::string text = "cam0:\n  T_cam_imu:\n";
  for (std::size_t row = 0; row < 4; ++row)
    text += fmt::format("  - [{}]\n", joined(std::span(camera_from_imu.data() + 4 * row, 4), ", ", "{:.9f}"));
  text += lens_yaml(calibration, "  ", "radtan", "distortion_coeffs");
  // The default would disagree with an IMU's file that is given beside this one.
  const ImuNoise& noise = calibration.imu;
  if (noise.gyroscope == ImuNoise().gyroscope && noise.accelerometer == ImuNoise().accelerometer) return text;
  return text + "imu0:\n" + noise_yaml(noise, "  ");
}

}  // namespace nadir::pipeline
