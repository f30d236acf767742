#include "pipeline/io/calibration/calibration_files.hpp"

#include <fmt/core.h>

#include <cmath>

#include "pipeline/estimator/camera/validation.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/calibration/calibration_parts.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

bool agree(const Camera& a, const Camera& b) {
  return a.width == b.width && a.height == b.height && a.lens == b.lens &&
         (a.project({0.4, 0.3}) - b.project({0.4, 0.3})).norm() + (a.centre - b.centre).norm() < 0.01;
}
bool agree(const Eigen::Isometry3d& a, const Eigen::Isometry3d& b) { return a.isApprox(b, 1e-5); }
bool agree(double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); }
bool agree(const ImuNoise& a, const ImuNoise& b) {
  return agree(a.gyroscope, b.gyroscope) && agree(a.gyroscope_walk, b.gyroscope_walk) &&
         agree(a.accelerometer, b.accelerometer) && agree(a.accelerometer_walk, b.accelerometer_walk);
}
bool agree(const ImuCorrection& a, const ImuCorrection& b) {
  return a.rate_from_read.isApprox(b.rate_from_read, 1e-5) &&
         a.force_from_read.isApprox(b.force_from_read, 1e-5);
}

CalibrationParts combine(const std::vector<fs::path>& files, const FrameSize& frame_size) {
  CalibrationParts all;
  for (const fs::path& path : files) {
    const CalibrationParts parts = read_calibration_parts(YamlFile(path), frame_size);
    const auto add = [&](auto& known, const auto& found, std::string_view name) {
      if (known && found && !agree(*known, *found))
        throw InputError(fmt::format("{}: {} differs from that in an earlier file; expected only one",
                                     path.string(), name));
      if (!known) known = found;
    };
    add(all.camera, parts.camera, "the lens");
    add(all.body_from_camera, parts.body_from_camera, "the camera-to-IMU transform");
    add(all.body_from_imu, parts.body_from_imu, "the IMU's T_BS");
    add(all.noise, parts.noise, "the IMU's noise");
    add(all.correction, parts.correction, "the IMU's gains and axes");
    add(all.timing.offset, parts.timing.offset, "the time offset");
    add(all.timing.readout, parts.timing.readout, "the readout time");
  }
  if (all.body_from_camera && all.body_from_imu)
    all.body_from_camera = all.body_from_imu->inverse() * *all.body_from_camera;
  return all;
}

Camera ideal_camera(double field_of_view, const Eigen::Vector2i& size) {
  const double focal = size.x() / (2 * std::tan(field_of_view * kDegree / 2));
  Camera camera{size.x(), size.y(), Vector2::Constant(focal), (size.cast<double>().array() - 1) / 2};
  validate(camera);
  return camera;
}

Quaternion airframe_from_camera(Mounting mounting) {
  return Quaternion(mounting == Mounting::kDown ? Matrix3{{0, -1, 0}, {1, 0, 0}, {0, 0, 1}}
                                                : Matrix3{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}});
}

}  // namespace

CalibrationParts gather_calibration(const CalibrationRequest& request, const CalibrationContext& context) {
  CalibrationParts parts = combine(request.files, context.frame_size);
  if (parts.body_from_camera && request.imu_from_stated)
    parts.body_from_camera = *request.imu_from_stated * *parts.body_from_camera;
  if (parts.correction && request.imu_from_stated) {
    const Matrix3 turn = request.imu_from_stated->toRotationMatrix();
    for (Matrix3* matrix : {&parts.correction->rate_from_read, &parts.correction->force_from_read,
                            &parts.correction->rate_per_force})
      *matrix = turn * *matrix * turn.transpose();
  }
  if (request.field_of_view > 0) parts.camera = ideal_camera(request.field_of_view, context.frame_size());
  if (request.mounting != Mounting::kUnknown)
    parts.body_from_camera = pose_of({context.imu_from_airframe() * airframe_from_camera(request.mounting)});

  // A fault in a file that has been replaced must not stop the run.
  std::vector<fs::path> needed = context.files;
  std::erase_if(needed, [&](const fs::path& path) {
    return path.parent_path().filename() == "cam0" ? parts.camera && parts.body_from_camera
                                                   : parts.noise && parts.body_from_camera;
  });
  const CalibrationParts own = combine(needed, context.frame_size);
  if (!parts.camera) parts.camera = own.camera;
  if (!parts.body_from_camera) parts.body_from_camera = own.body_from_camera;
  if (!parts.noise && !parts.correction) parts.correction = own.correction;
  if (!parts.noise) parts.noise = own.noise;
  if (!parts.timing.offset) parts.timing.offset = own.timing.offset;
  if (!parts.timing.readout) parts.timing.readout = own.timing.readout;
  return parts;
}

Calibration complete_calibration(const CalibrationParts& parts) {
  std::vector<std::string_view> missing;
  if (!parts.camera)
    missing.emplace_back("no lens (give a file with the intrinsics to --calib, or --fov DEGREES)");
  if (!parts.body_from_camera) {
    missing.emplace_back(
        "no camera-to-IMU transform (give a file with T_cam_imu, T_imu_cam, T_BS or extrinsicRotation to "
        "--calib, or --mount down or forward)");
  }
  if (!missing.empty())
    throw InputError(
        fmt::format("the calibration has {}; nadir calibrate makes one", joined(missing, " and ")));
  const Mount mount = mount_of(*parts.body_from_camera);
  validate(mount);
  return {*parts.camera, mount, parts.noise.value_or(ImuNoise()), parts.timing};
}

}  // namespace nadir::pipeline

nadir::Calibration nadir::load_calibration(const std::vector<std::filesystem::path>& files) {
  const pipeline::CalibrationParts parts = pipeline::gather_calibration({files});
  Calibration calibration = pipeline::complete_calibration(parts);
  calibration.imu_correction = parts.correction;
  return calibration;
}
