#pragma once

// What an Estimator must know of the rig. Only the camera and the mount have no usable default.

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "nadir/samples.hpp"

namespace nadir {

enum class LensModel : std::uint8_t {
  kRadialTangential,  ///< k1, k2, p1, p2, k3
  kEquidistant,       ///< k1 to k4
};

/// Pixel centres lie on integers. The camera looks along z, with x to the right and y down.
struct NADIR_API Camera {
  int width = 0;
  int height = 0;
  Vector2 focal = Vector2::Zero();   ///< pixels
  Vector2 centre = Vector2::Zero();  ///< pixels
  LensModel lens = LensModel::kRadialTangential;
  std::array<double, 5> distortion{};

  /// The pixel at which the ray (x, y, 1) is seen.
  [[nodiscard]] Vector2 project(const Vector2& ray) const;
  /// The inverse of project, for a pixel that sees less than 90 degrees off the axis.
  [[nodiscard]] Vector2 unproject(const Vector2& pixel) const;
  /// The same lens for images of another size. Throws InputError unless that is a pure resize.
  [[nodiscard]] Camera resized(int new_width, int new_height) const;
};

/// Where the camera sits on the body.
struct Mount {
  alignas(32) Quaternion body_from_camera = Quaternion::Identity();
  Vector3 camera_in_body = Vector3::Zero();  ///< the lever arm, m
};

/// Continuous-time densities, as Kalibr and EuRoC give them. The defaults suit a hobby-grade part.
struct ImuNoise {
  double gyroscope = 2.5e-4;         ///< rad/s/sqrt(Hz)
  double gyroscope_walk = 2e-5;      ///< rad/s^2/sqrt(Hz)
  double accelerometer = 4e-3;       ///< m/s^2/sqrt(Hz)
  double accelerometer_walk = 1e-3;  ///< m/s^3/sqrt(Hz)
};

/// Takes an IMU's calibrated gains and axes out of its samples.
struct NADIR_API ImuCorrection {
  static constexpr double kLargest = 0.5;  ///< from the identity; more is a mistake

  Matrix3 rate_from_read = Matrix3::Identity();
  Matrix3 force_from_read = Matrix3::Identity();
  Matrix3 rate_per_force = Matrix3::Zero();  ///< what the gyroscope reads of the true force

  [[nodiscard]] ImuSample of(const ImuSample& read) const;
  /// Whether each element is so near to that of an ideal IMU.
  [[nodiscard]] bool is_within(double tolerance) const;
};

/// When the camera exposes. What is not given is estimated.
struct Timing {
  std::optional<double> offset;   ///< s to add to a frame's stamp to get the IMU's time; only a first guess
  std::optional<double> readout;  ///< s from the first row to the last; 0 for a global shutter
};

struct Calibration {
  Camera camera;
  Mount mount;
  ImuNoise imu;
  Timing timing;
  /// Optional, of the frames' shape at any size: dark where something is fixed in the image.
  GreyImage mask;
  std::optional<ImuCorrection> imu_correction;  ///< an Estimator applies it to each sample
};

/// From the files of Kalibr, OpenVINS, EuRoC, VINS, OpenCV, ROS, ORB-SLAM3, Basalt, DepthAI, OKVIS, SVO,
/// Gyroflow or imu_utils, in any order. A lens of another model than Camera's is fitted with one of those.
/// Throws InputError, naming the file and line of a fault, or the part that is missing.
NADIR_API Calibration load_calibration(const std::vector<std::filesystem::path>& files);

}  // namespace nadir
