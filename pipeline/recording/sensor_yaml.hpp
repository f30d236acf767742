#pragma once

// EuRoC's sensor.yaml files.

#include <filesystem>
#include <span>
#include <string>

#include "pipeline/calibration.hpp"

namespace nadir::pipeline {

/// A camera's file and an IMU's, without which the noise is the default. The body is the IMU, wherever the
/// files put theirs. Throws InputError.
Calibration read_calibration(std::span<const std::filesystem::path> files);

/// What the rounding in writing `mount` and reading it again makes of it, to the bit.
Mount as_read_back(const Mount& mount);

std::string camera_yaml(const Calibration& calibration, double rate_hz);
std::string imu_yaml(const ImuNoise& noise, double rate_hz);

}  // namespace nadir::pipeline
