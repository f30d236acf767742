#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/estimator/rig/findings.hpp"

namespace nadir::pipeline {

inline constexpr std::string_view kLeverArmSubject = "lever arm";

/// What the estimator has stopped taking on trust. It flies on without, so these faults do no harm.
inline Findings learned_faults(const LearnedCalibration& learned) {
  Findings faults;
  if (std::abs(std::log(learned.range_ratio)) > std::max(kRangeTolerance, kFaultSigmas * learned.range_sigma))
    faults.push_back(
        {Severity::kFault, "rangefinder",
         fmt::format("it reads {:.3g} times the distance that the camera and the IMU give, and is "
                     "left out. Check its unit, its limits and what its beam meets",
                     learned.range_ratio)});
  if (learned.arm_error > std::max(kArmTolerance, kFaultSigmas * learned.arm_sigma)) {
    const Vector3& place = learned.camera_in_body;
    faults.push_back(
        {Severity::kFault, kLeverArmSubject,
         fmt::format("the camera is {:.2f} m from where the calibration's translation puts it. The "
                     "flight puts it at {:.2f}, {:.2f}, {:.2f} m from the IMU, in the IMU's axes",
                     learned.arm_error, place.x(), place.y(), place.z())});
  }
  if (learned.mount_error > std::max(kRotationTolerance, kFaultSigmas * learned.mount_sigma))
    faults.push_back({Severity::kFault, "rotation",
                      fmt::format("the camera-to-IMU rotation is off by {:.1f} degrees, which the flight has "
                                  "learned. See whether the mount has slipped, and run nadir check",
                                  learned.mount_error / kDegree)});
  return faults;
}

}  // namespace nadir::pipeline
