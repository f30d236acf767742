#pragma once

#include <optional>

#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// The accelerations that the camera saw, up to scale, against the specific force.
struct ForceFit {
  /// The signed permutation of the accelerometer's axes that fits best, with zeros where another fits about
  /// as well. A multirotor's force lies along one axis, and hardly shows the other two.
  Matrix3 true_from_read = Matrix3::Identity();
  // Between seen and felt.
  double best_correlation = 0;
  double correlation = 0;  ///< with the axes as they are
  double gravity = 0;      ///< the size of the mean force in fixed axes
  double seconds = 0;
  double acceleration = 0;  ///< RMS about the mean, in the accelerometer's unit
};

/// `offset` is as in RotationFit. Nothing with under three seconds of frames and samples.
std::optional<ForceFit> fit_force(const RigMarks& log, const Matrix3& imu_from_camera, double offset);

/// The nearest matrix with one 1 or -1 in each row and column.
Matrix3 nearest_signed_permutation(const Matrix3& matrix);

}  // namespace nadir::pipeline
