#pragma once

#include <optional>
#include <span>

#include "pipeline/offline/calibrator/tracks.hpp"

namespace nadir::pipeline {

/// A first guess from the quick part of the image's motion, which turns make and moves hardly do.
struct SweepFit {
  double offset = 0;  ///< s, from the frames' time to the IMU's
  Quaternion body_from_camera = Quaternion::Identity();
  double focal = 0;             ///< pixels
  std::optional<double> rival;  ///< another offset that fits about as well, if none was expected
};

inline constexpr double kWidestSearch = 3600;  ///< s of the IMU's samples

/// The samples' stamps count from the first. The offset is sought near `expected`, and is taken elsewhere
/// only if that is clearly better. Nothing if the two sensors have no motion in common.
std::optional<SweepFit> fit_sweeps(std::span<const Sweep> sweeps, std::span<const ImuSample> imu,
                                   std::optional<double> expected);

}  // namespace nadir::pipeline
