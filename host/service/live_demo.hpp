#pragma once

#include "host/config/config.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::host {

/// Serves a simulated vehicle, whose frames and MAVLink arrive over loopback as a real one's would.
void live_demo(const pipeline::Scene& scene, Config config);

}  // namespace nadir::host
