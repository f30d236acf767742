#pragma once

// What the IMU says of the way from each keyframe to the next.

#include <span>

#include "observers/inertial/preintegration.hpp"
#include "pipeline/offline/calibrator/rig_state.hpp"

namespace nadir::pipeline {

/// Moves each keyframe to the sample next to its exposure, by the state's time offset. `stamps` are the
/// frames'.
void place_keyframes(std::span<const double> stamps, std::span<const ImuSample> imu, BundleState& state);

/// One for each keyframe but the last, with the state's biases and gain.
std::vector<observers::Preintegration> preintegrate_links(std::span<const ImuSample> imu,
                                                          const BundleState& state);

/// A link's errors of attitude, position and velocity, in sigmas.
struct LinkResidual {
  static constexpr int kRigColumn = 2 * KeyframeState::kSize;
  static constexpr int kColumns = kRigColumn + rig::kSize - rig::kSeenSize;

  Vector<9> value;
  /// By the two keyframes, and the part of the rig that the images do not see.
  Matrix<9, kColumns> jacobian;
};

/// Unless it `is_metric`, the accelerometer is left out, and the motion is only taken to be smooth.
LinkResidual link_residual(const BundleState& state, std::size_t first, const observers::Preintegration& imu,
                           const ImuNoise& noise, bool is_metric);

}  // namespace nadir::pipeline
