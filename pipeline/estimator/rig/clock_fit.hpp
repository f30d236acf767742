#pragma once

#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// Names a camera's clock that steps or drifts against the IMU's. `expected` is the offset that the stamps
/// imply.
std::optional<Finding> clock_fault(const RigMarks& log, double expected);

}  // namespace nadir::pipeline
