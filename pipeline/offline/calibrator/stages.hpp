#pragma once

#include "pipeline/offline/calibrator/bundle.hpp"
#include "pipeline/offline/calibrator/calibrator.hpp"
#include "pipeline/offline/calibrator/sweep_fit.hpp"

namespace nadir::pipeline {

struct Evidence {
  const Tracks* tracks = nullptr;
  std::span<const ImuSample> imu;
  ImuNoise noise;
  const RigHints* hints = nullptr;
  SweepFit sweep;
};

struct Solution {
  /// How far it got. All but the last say why it stopped.
  enum class End : std::uint8_t { kNoFit, kWrongGain, kMirrored, kMetric };

  End end = End::kNoFit;
  BundleFit fit;
  /// Between the accelerations in the images and the accelerometer's.
  double correlation = 0;
};

/// First the images with the gyroscope alone, from several lenses until one fits; then with the
/// accelerometer; and last with the other lens model.
Solution solve_in_stages(const Evidence& evidence, const std::function<void()>& on_step);

}  // namespace nadir::pipeline
