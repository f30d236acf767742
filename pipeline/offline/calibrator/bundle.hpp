#pragma once

#include <functional>
#include <span>

#include "pipeline/offline/calibrator/rig_state.hpp"
#include "pipeline/offline/calibrator/tracks.hpp"

namespace nadir::pipeline {

/// The least-squares problem of the tracks and the IMU.
struct Bundle {
  const Tracks* tracks = nullptr;  ///< each has two places or more
  std::span<const ImuSample> imu;
  ImuNoise noise;
  RigState prior;
  RigVector prior_sigmas;
  /// Else the accelerometer is left out, and lengths are in units of the usual range.
  bool is_metric = false;
};

struct BundleFit {
  BundleState state;
  double median_error = HUGE_VAL;  ///< of the places, in their own sigmas
  double median_pixels = HUGE_VAL;
  double turn_misfit = 0;  ///< RMS of the links' turns, in sigmas
  double push_misfit = 0;  ///< the same for their changes of velocity
  bool is_settled = false;
  /// The sum of what the residuals imply, and of how far the stretches of the recording disagree.
  Matrix<rig::kSize> covariance = Matrix<rig::kSize>::Zero();
};

/// Levenberg-Marquardt under a Cauchy loss, whose scale follows the median residual down. `on_step` may
/// throw.
BundleFit adjust(const Bundle& bundle, BundleState state, int most_steps,
                 const std::function<void()>& on_step);

}  // namespace nadir::pipeline
