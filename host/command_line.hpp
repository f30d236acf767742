#pragma once

// The options that several commands share.

#include <CLI/CLI.hpp>
#include <optional>

#include "host/commands/recording_arguments.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::host {

/// A flag that stands for the setting of its name.
struct Flag {
  std::string name;
  std::string type;
  bool repeats = false;
};

void add_flags(CLI::App& command, ConfigSources& sources, const std::vector<Flag>& flags);
void add_setting_options(CLI::App& command, ConfigSources& sources);
void add_calibration_flags(CLI::App& command, ConfigSources& sources);
CLI::Option* add_recording(CLI::App& command, RecordingArguments& arguments);
/// Those that stand in for a recording's own files.
void add_recording_options(CLI::App& command, RecordingArguments& arguments);
CLI::Validator is_named();
/// For the name of a file or folder, which must not be empty.
CLI::Option* add_path(CLI::App& command, const std::string& flag, std::string& path,
                      const std::string& description);

class SceneOptions {
 public:
  CLI::Option* add_to(CLI::App& command);
  [[nodiscard]] pipeline::Scene resolve(bool live = false) const;

 private:
  std::string name_ = "circle";
  std::optional<double> seconds_;
  std::uint32_t seed_ = pipeline::Scene().seed;
};

}  // namespace nadir::host
