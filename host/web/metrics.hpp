#pragma once

#include <string>

#include "pipeline/live/outlook.hpp"
#include "pipeline/live/telemetry.hpp"

namespace nadir::host::web {

/// In Prometheus's text format.
std::string metrics(const pipeline::Telemetry& telemetry, const pipeline::Present& present);

}  // namespace nadir::host::web
