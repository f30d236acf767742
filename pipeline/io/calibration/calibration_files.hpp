#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "pipeline/io/calibration/calibration_parts.hpp"

namespace nadir::pipeline {

/// Where the camera looks. The top of its image is towards the nose when it looks down, and else up.
enum class Mounting : std::uint8_t { kUnknown, kDown, kForward };

/// What the user has said of the rig.
struct CalibrationRequest {
  std::vector<std::filesystem::path> files;
  double field_of_view = 0;  ///< degrees across the image's width; 0 if not given
  Mounting mounting = Mounting::kUnknown;
  std::optional<Quaternion> imu_from_stated;  ///< if the files' IMU axes are not the samples'
};

/// What else is known, and used only when the request leaves a need for it.
struct CalibrationContext {
  std::vector<std::filesystem::path> files;  ///< a recording's own
  FrameSize frame_size;
  /// The airframe's axes are forward, right and down.
  std::function<Quaternion()> imu_from_airframe;
};

/// Each part comes from the words if they give it, else from the request's files, else from the context's.
/// The body is the IMU, wherever the files put theirs. Throws InputError, naming a part that two files
/// disagree on.
CalibrationParts gather_calibration(const CalibrationRequest& request,
                                    const CalibrationContext& context = {});
/// Without an IMU's noise, that is the default. Throws InputError, naming the parts that are missing.
Calibration complete_calibration(const CalibrationParts& parts);

inline Calibration read_calibration(const CalibrationRequest& request,
                                    const CalibrationContext& context = {}) {
  return complete_calibration(gather_calibration(request, context));
}

}  // namespace nadir::pipeline
