#pragma once

// Calibrations as text: EuRoC's two sensor.yaml files, and Kalibr's camchain.

#include <string>

#include "nadir/calibration.hpp"

namespace nadir::pipeline {

/// What the rounding in writing `mount` and reading it again makes of it, to the bit.
Mount as_read_back(const Mount& mount);

std::string camera_yaml(const Calibration& calibration, double rate_hz);
std::string imu_yaml(const ImuNoise& noise, double rate_hz);
std::string kalibr_yaml(const Calibration& calibration);

}  // namespace nadir::pipeline
