#pragma once

// Whether a fit will do, and what to tell the user if not.

#include "pipeline/offline/calibrator/stages.hpp"

namespace nadir::pipeline {

/// The wave that the frames have shown least of, in words that follow "now". Empty if all were ample.
std::string_view missing_turn(const Tracks& tracks);

std::optional<std::string> unit_fault(std::span<const ImuSample> imu);
/// For frames whose motion could not be found in the IMU's.
std::string why_no_start(const Tracks& tracks);

/// All of a RigFit but its timing's offset and its noise. `all` has the sweeps.
RigFit judge(const Solution& solution, const Tracks& fitted, const Tracks& all, const RigHints& hints);

}  // namespace nadir::pipeline
