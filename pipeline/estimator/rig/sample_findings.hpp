#pragma once

#include "observers/inertial/imu_glitches.hpp"
#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// Faults that show in an IMU's samples alone, and under which comparing it with the images would only find
/// false ones: bursts, held values and a gyroscope that clips. `duplicates` counts the stamps that repeated.
Findings spoiled_samples(std::span<const ImuMark> imu, int duplicates);

/// The share of the accelerometer's samples that are at its limit, or 0 unless it is shaken.
double clipped_force_share(std::span<const ImuMark> imu);

/// Glitches, vibration and a stated noise that is far too high.
Findings examine_samples(std::span<const ImuMark> imu, const observers::ImuGlitches& glitches,
                         const ImuNoise& stated);

}  // namespace nadir::pipeline
