#pragma once

#include <filesystem>
#include <functional>
#include <vector>

#include "bench/sitl/flight.hpp"

namespace nadir::bench {

/// What is flown once the vehicle has passed its preflight.
struct Mission {
  host::Use use = host::Use::kAlone;
  std::vector<std::function<void(Flight&)>> steps;
};

/// A hover, a square and a landing, and then a second flight with the lens covered.
Mission standard_mission(host::Use use, double hover_seconds);
/// docs/autopilots.md has the format. Throws InputError.
Mission read_mission(const std::filesystem::path& path);

}  // namespace nadir::bench
