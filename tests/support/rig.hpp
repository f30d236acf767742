#pragma once

#include <functional>
#include <string>
#include <vector>

#include "nadir/diagnostics.hpp"
#include "pipeline/offline/calibrator/calibrator.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::test {

/// The camera is tilted, since a mount that looks straight down is its own inverse.
pipeline::Scene lively();

/// A simulated flight in memory, in which faults can be planted.
struct Rig {
  explicit Rig(const pipeline::Scene& scene = lively());

  [[nodiscard]] Rig with_imu(const Matrix3& gyroscope, const Matrix3& accelerometer) const;
  /// `change` gets each frame's number.
  [[nodiscard]] Rig with_images(const std::function<void(std::size_t, GreyImage&)>& change) const;
  [[nodiscard]] Rig mirrored() const;
  [[nodiscard]] Rig turned(double degrees, const Vector3& axis) const;
  [[nodiscard]] Rig late_by(Time delay) const;

  [[nodiscard]] RigReport survey() const;
  [[nodiscard]] pipeline::RigFit calibrated(pipeline::RigHints hints = {}) const;
  /// The survey with the fit, as `nadir check` has it.
  [[nodiscard]] RigReport checked() const;
  /// The survey's findings, one to a line.
  [[nodiscard]] std::string said(Severity severity = Severity::kFault) const {
    return lines_of(survey(), severity);
  }
  static std::string lines_of(const RigReport& report, Severity severity = Severity::kFault);
  /// The warnings, and how many rows are tracking in the second half.
  [[nodiscard]] std::pair<std::string, int> watched() const;
  /// The largest of the velocity's in the second half, m/s. Infinite if a row is not tracking.
  [[nodiscard]] double flown_error() const;

  Calibration calibration;
  std::vector<ImuSample> imu;
  std::vector<std::pair<Time, GreyImage>> frames;
  std::vector<Vector3> velocities;  ///< the true ones
};

}  // namespace nadir::test
