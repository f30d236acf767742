#pragma once

#include <functional>
#include <optional>

#include "nadir/calibration.hpp"
#include "pipeline/io/calibration/mount_pose.hpp"
#include "pipeline/io/files/yaml_file.hpp"

namespace nadir::pipeline {

/// As much of a calibration as one file has.
struct CalibrationParts {
  std::optional<Camera> camera;
  std::optional<Eigen::Isometry3d> body_from_camera;
  std::optional<Eigen::Isometry3d> body_from_imu;  ///< EuRoC's files have a body of their own
  std::optional<ImuNoise> noise;
  std::optional<ImuCorrection> correction;
  Timing timing;
};

/// Gives the frames' width and height to a lens that does not state them. It may be empty.
using FrameSize = std::function<Eigen::Vector2i()>;

/// Recognises each tool's files by their keys. Throws InputError for any other, and for an impossible or
/// unsupported value.
CalibrationParts read_calibration_parts(const YamlFile& file, const FrameSize& frame_size);

/// The file that holds its lens. VINS-Fusion keeps that beside its config.
std::filesystem::path lens_file_of(const YamlFile& file);

/// With a rotation that is exact.
Eigen::Isometry3d rigid(const Matrix<4>& pose);

}  // namespace nadir::pipeline
