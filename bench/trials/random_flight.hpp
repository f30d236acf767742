#pragma once

#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::bench {

/// 20 s of a path, a place and a rig drawn at random, each fault with its own chance.
pipeline::Scene random_flight(std::uint32_t seed);

/// The same flight, maybe over hills, crowns or swaying grass, and with a calibration and stamps that are
/// off.
pipeline::Scene rough_flight(std::uint32_t seed);

/// A rough flight at 320x240, whose cruises last a minute. Its rangefinder or lever arm may be wrong, and its
/// mount may slip or its accelerometer's bias step in flight.
pipeline::Scene faulty_flight(std::uint32_t seed);

}  // namespace nadir::bench
