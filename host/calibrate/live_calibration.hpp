#pragma once

#include "host/config/config.hpp"
#include "pipeline/offline/calibrator/calibrator.hpp"

namespace nadir::host {

struct PicturedFit {
  pipeline::RigFit fit;
  GreyImage picture;  ///< one of the frames
};

/// Reads the camera and the IMU, and tells the user how to move them, until the calibration is determined,
/// cannot be, or two minutes have passed. It sends no estimate to any autopilot.
PicturedFit calibrate_live(const Config& config, const pipeline::RigHints& hints,
                           const std::optional<ImuCorrection>& correction);

}  // namespace nadir::host
