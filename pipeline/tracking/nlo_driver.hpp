#pragma once

#include <optional>
#include <vector>

#include "observers/one_step_nlo.hpp"
#include "pipeline/tracking/keyframe_tracker.hpp"

namespace nadir::pipeline {

/// Feeds the one-step observer with the IMU and with the gain products of each pair of frames.
class NloDriver {
 public:
  NloDriver(const WorkingCamera& camera, kernels::Backend& backend, bool as_published);

  /// For every frame that the back end has prepared, after the fusion has judged it.
  void step(const observers::Fusion& fusion, const observers::ImuHistory& imu, const FrameReport& frame,
            std::span<const Tile> tiles);

  /// Puts the observer's velocity, distance and normal in place of the filter's.
  void fill(const observers::Filter& filter, Estimate& estimate) const;

 private:
  struct Running {
    observers::OneStepNlo observer;
    observers::CameraInertial inertial;
  };

  void correct(observers::OneStepNlo& observer, double gain);

  const WorkingCamera* camera_;
  kernels::Backend* backend_;
  bool as_published_;
  std::optional<Running> running_;
  std::vector<std::uint8_t> cells_;  // of the grid, those that showed the plane in the previous frame
};

}  // namespace nadir::pipeline
