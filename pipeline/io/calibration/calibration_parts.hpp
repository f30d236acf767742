#pragma once

#include <optional>

#include "nadir/calibration.hpp"
#include "observers/geometry.hpp"
#include "pipeline/io/calibration/mount_pose.hpp"
#include "pipeline/io/files/yaml_file.hpp"

namespace nadir::pipeline {

/// As much of a calibration as one file has.
struct CalibrationParts {
  std::optional<Camera> camera;
  std::optional<Eigen::Isometry3d> body_from_camera;
  std::optional<Eigen::Isometry3d> body_from_imu;  ///< EuRoC's files have a body of their own
  std::optional<ImuNoise> noise;
  Timing timing;
};

/// Recognises Kalibr's and OpenVINS's files, EuRoC's, VINS-Mono's and ROS's camera_info by their keys.
/// Throws InputError for any other, and for an impossible or unsupported value.
CalibrationParts read_calibration_parts(const YamlFile& file);

/// The lens alone, if the file has one.
std::optional<Camera> read_lens(const YamlFile& file);

/// With a rotation that is exact.
Eigen::Isometry3d rigid(const Matrix<4>& pose);

}  // namespace nadir::pipeline
