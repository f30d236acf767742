#pragma once

// EuRoC's sensor.yaml files.

#include <filesystem>
#include <string>

#include "pipeline/calibration.hpp"

namespace nadir::pipeline {

/// The body is the IMU, wherever the files put theirs. Throws InputError.
Calibration read_calibration(const std::filesystem::path& camera_yaml, const std::filesystem::path& imu_yaml);

std::string camera_yaml(const Calibration& calibration, double rate_hz);
std::string imu_yaml(const ImuNoise& noise, double rate_hz);

}  // namespace nadir::pipeline
