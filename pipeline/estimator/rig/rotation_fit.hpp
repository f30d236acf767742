#pragma once

#include <optional>

#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// The turns that the gyroscope felt against those that the camera saw:
/// felt(t + offset) = gain * gyroscope_from_camera * seen(t) + bias.
struct RotationFit {
  /// For the two sensors to be said to show the same motion.
  static constexpr double kLargestUnexplained = 0.25;

  /// A rotation, or a mirrored one if that is clearly better.
  Matrix3 gyroscope_from_camera = Matrix3::Identity();
  double gain = 1;
  double offset = 0;       ///< s, between the log's two times
  double unexplained = 1;  ///< the share of the seen turns' variance that is left
  double seen_rate = 0;    ///< RMS about the mean, rad/s
  // Standard deviations, each with the others unknown.
  Matrix3 rotation_covariance = Matrix3::Zero();  ///< camera axes, rad^2
  double gain_sigma = 0;                          ///< relative
  double offset_sigma = 0;

  [[nodiscard]] bool is_mirrored() const;
};

enum class OffsetSearch : std::uint8_t { kNear, kAnywhere };

/// `expected` is the offset that the stamps imply. Nothing with under two seconds of frames and samples.
std::optional<RotationFit> fit_rotation(const RigMarks& log, double expected, OffsetSearch search);

}  // namespace nadir::pipeline
