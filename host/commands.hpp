#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "pipeline/settings.hpp"
#include "pipeline/simulator/scene.hpp"

namespace nadir::host {

/// Estimates a recording. The rows go to `out`, or else to standard output.
void run(const std::filesystem::path& folder, const std::optional<std::filesystem::path>& out,
         const Settings& settings);

/// Flies a simulated scene and prints the summary with its errors.
void demo(const pipeline::Scene& scene, const Settings& settings);

/// Writes a simulated scene as a recording.
void simulate(const pipeline::Scene& scene, const std::filesystem::path& folder, const Settings& settings);

}  // namespace nadir::host
