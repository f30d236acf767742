#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "host/config.hpp"
#include "pipeline/simulator/scene.hpp"

namespace nadir::host {

struct RunOutputs {
  std::optional<std::string> rows;  ///< else standard output
  std::optional<std::string> points;
};

/// Estimates a recording.
void run(const std::filesystem::path& folder, const RunOutputs& outputs, const ConfigSources& sources);

/// Runs the live service on a vehicle.
void serve(const Config& config);

/// Flies a simulated scene and prints the summary with its errors.
void demo(const pipeline::Scene& scene, const Settings& settings);

/// Writes a simulated scene as a recording.
void simulate(const pipeline::Scene& scene, const std::filesystem::path& folder, const Settings& settings);

}  // namespace nadir::host
