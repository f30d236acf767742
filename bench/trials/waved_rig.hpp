#pragma once

// Rigs of all kinds, waved by hand and calibrated from nothing.

#include "pipeline/offline/calibrator/calibrator.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::bench {

/// A lens of 40 to 150 degrees, any mount, a time offset and maybe a rolling shutter, over a floor or in a
/// room.
struct WavedRig {
  explicit WavedRig(std::uint32_t seed);

  pipeline::Scene scene;
  Quaternion imu_from_body;
};

struct CalibrationTrial {
  pipeline::RigFit fit;
  double focal_error = 0;     ///< relative
  double rotation_error = 0;  ///< rad
  double lever_error = 0;     ///< m
  double offset_error = 0;    ///< s
  double readout_error = 0;   ///< s

  [[nodiscard]] bool is_written() const { return fit.verdict == pipeline::RigFit::Verdict::kDetermined; }
  /// Within 1.5 % and 1 degree.
  [[nodiscard]] bool is_right() const { return std::abs(focal_error) < 0.015 && rotation_error < kDegree; }
};

CalibrationTrial calibrate(const WavedRig& rig);

/// The RMS error of the velocity, m/s, on circles flown with a calibration. Infinite if it is not usable
/// throughout.
double fly_calibrated(const WavedRig& rig, const Calibration& calibration);

}  // namespace nadir::bench
