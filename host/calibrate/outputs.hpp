#pragma once

#include <string>

#include "pipeline/offline/calibrator/calibrator.hpp"

namespace nadir::host {

/// A table of the values with their sigmas, and what changed from those that were given.
std::string describe_fit(const pipeline::RigFit& fit, const pipeline::RigHints& given);

/// A self-contained HTML page with the coverage and the residuals over `picture`, and `values` below.
std::string calibration_page(const pipeline::RigFit& fit, const GreyImage& picture,
                             const std::string& values);

}  // namespace nadir::host
