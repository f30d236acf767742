#pragma once

#include "nadir/calibration.hpp"
#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/rotation_fit.hpp"

namespace nadir::pipeline {

/// The parts of a calibration that comparing the images with the IMU can mend.
struct Extrinsics {
  Mount mount;
  Timing timing;
};

/// Adds what that comparison shows of the units, the axes, the mount's rotation and the time offset.
/// Returns `stated` with its faults corrected.
Extrinsics compare_motion(const RigMarks& log, Extrinsics stated, OffsetSearch search, FindingList& findings);

}  // namespace nadir::pipeline
