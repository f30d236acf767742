#pragma once

#include <optional>

#include "observers/fusion/drift.hpp"
#include "observers/fusion/output_predictor.hpp"
#include "pipeline/estimator/engine/engine.hpp"
#include "pipeline/estimator/rig/rig_checks.hpp"

namespace nadir::pipeline {

/// All that an Estimator does for a frame. The benchmarks use it too, as it shows its back end's times.
class WatchedEngine {
 public:
  WatchedEngine(const Calibration& calibration, const Settings& settings,
                const Diagnostics& diagnostics = {});

  bool add_imu(const ImuSample& read);
  /// Throws InputError like Estimator::resume.
  void resume(const Checkpoint& earlier);
  /// Throws InputError for a frame that does not fit.
  Estimate step(Time stamp, const std::optional<Frame>& frame);

  Engine engine;
  RigChecks rig;
  observers::OutputPredictor predictor;
  FrameInfo info;
  std::optional<Checkpoint> checkpoint;
  bool has_ignored = false;  ///< the last frame

 private:
  EstimatorChoice choice_;
  Mount mount_;
  std::optional<ImuCorrection> correction_;
  std::optional<Estimate> last_;
  observers::Drift drift_;
  double settling_turn_ = 0.005;  // rad
};

}  // namespace nadir::pipeline
