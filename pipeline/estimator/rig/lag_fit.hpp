#pragma once

#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// The turns in the images as the gyroscope's through a low-pass filter, which is what a gimbal or a camera's
/// stabilisation makes of them. Each share is of the seen turns' variance, at the best time offset.
struct LagFit {
  double lag = 0;  ///< the filter's time constant, s
  double unexplained = 1;
  double unexplained_without = 1;  ///< by the gyroscope as it is
};

/// `expected` is the offset that the stamps imply.
LagFit fit_lag(const RigMarks& log, const Quaternion& imu_from_camera, double expected);

}  // namespace nadir::pipeline
