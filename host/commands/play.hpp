#pragma once

// Plays one flight through the estimator, for `run` and `demo`.

#include <functional>

#include "host/commands/commands.hpp"
#include "host/output/summary.hpp"

namespace nadir::host {

/// Who is told how a flight is going.
struct Audience {
  std::function<void(const std::string&)> warn;
  std::function<void(const std::string&)> inform;
  /// After each frame. It may throw to end the flight.
  std::function<void(std::size_t done, std::size_t total, Status status)> progress;
  /// Other flights are played at the same time, so the process's CPU time is not this one's.
  bool shares_process = false;
};

/// No output takes its name until all are written. That of `outputs.json` is only checked.
Summary play(const RecordingArguments& arguments, const RunOutputs& outputs, const ConfigSources& sources,
             const Audience& audience);
Summary play(const pipeline::Scene& scene, const Settings& settings, const std::string& report_file,
             const Audience& audience);

}  // namespace nadir::host
