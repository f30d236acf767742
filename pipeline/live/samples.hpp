#pragma once

#include <vector>

#include "observers/sensors.hpp"
#include "pipeline/offline/recording/velocity_table.hpp"

namespace nadir::pipeline {

/// What has come in, each kind in the order of its stamps.
struct Samples {
  std::vector<ImuSample> imu;
  std::vector<RangeSample> ranges;
  std::vector<PressureSample> pressures;
  std::vector<LandedSample> landed;
  std::vector<VelocitySample> velocities;  ///< the autopilot's, for the recorder

  [[nodiscard]] bool empty() const {
    return imu.empty() && ranges.empty() && pressures.empty() && landed.empty() && velocities.empty();
  }
  void clear() {
    imu.clear();
    ranges.clear();
    pressures.clear();
    landed.clear();
    velocities.clear();
  }
};

}  // namespace nadir::pipeline
