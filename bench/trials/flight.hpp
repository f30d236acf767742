#pragma once

// A simulated flight through the whole estimator.

#include <functional>
#include <vector>

#include "pipeline/estimator/engine/engine.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::bench {

struct Moment {
  std::size_t frame = 0;
  double time = 0;  ///< s since the first frame
  Estimate fused;
  pipeline::Truth truth;
};

/// Changes what the checks have found before the engine acts on it.
using Tampering = std::function<void(observers::ConsistencyChecks&)>;

/// Plays the flight until `on_frame` returns false.
void fly(pipeline::Simulator& simulator, pipeline::Engine& engine,
         const std::function<bool(const Moment&)>& on_frame, const Tampering& tamper = {});

struct Outcome {
  std::vector<pipeline::Errors> settled;  ///< for each estimator asked for
  pipeline::Errors whole;                 ///< the fused estimate's, from the first frame
  double first_tracking = kUnknown;       ///< s
  double usable_share = 0;                ///< of the settled frames
  double speed = 0;                       ///< RMS over them, m/s

  int resets = 0;
};

/// Frames from `settled` seconds on count as settled.
Outcome score_flight(const pipeline::Scene& scene, std::span<const EstimatorChoice> estimators,
                     double settled);

/// The relative range error of every point that ICL learns, at the frame that ends its track.
std::vector<double> point_errors(const pipeline::Scene& scene);

/// The value that `share` of them do not exceed. NaN counts as the largest.
double percentile(std::vector<double> values, double share);

}  // namespace nadir::bench
