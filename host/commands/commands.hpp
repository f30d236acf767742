#pragma once

// What each command of the program does, once its arguments are parsed.

#include <optional>
#include <string>

#include "host/commands/recording_arguments.hpp"
#include "pipeline/offline/simulator/scene.hpp"

namespace nadir::host {

namespace mavlink {
class LinkWatcher;
}

// Exit statuses.
inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;

/// File names; empty where not wanted.
struct RunOutputs {
  std::string rows;  ///< else standard output
  std::string points;
  std::string tum;
  std::string report;
  std::string json;
};

/// Estimates a recording.
void run(const RecordingArguments& arguments, const RunOutputs& outputs, const ConfigSources& sources);

/// Estimates recordings at once on all cores, whatever becomes of each. The outputs but `json` are folders,
/// and the path in `shared` is ignored. Returns the exit status, with any recording's error told.
int run_many(const std::vector<std::string>& recordings, const RecordingArguments& shared,
             const RunOutputs& folders, const ConfigSources& sources);

/// Says what is wrong with a rig. Returns whether it found no fault.
bool check(const RecordingArguments& arguments, const std::string& corrected_file,
           const ConfigSources& sources);

struct CalibrateArguments {
  std::string out;
  std::string report;         ///< a file name, or empty
  std::vector<double> lever;  ///< m; three numbers, or none
};

/// Calibrates a rig from a recording, or live if that has no path. Returns whether it wrote the calibration.
bool calibrate(const RecordingArguments& recording, const CalibrateArguments& arguments,
               const ConfigSources& sources);

/// Runs the live service on a vehicle.
void serve(const Config& config, mavlink::LinkWatcher* watcher = nullptr);

struct PreflightArguments {
  std::string use;    ///< empty to go by the config
  std::string fixes;  ///< a file name, or empty
  bool prints_tables = false;
};

/// Says what stands between Nadir and an autopilot. Returns whether it found no fault.
bool preflight(const PreflightArguments& arguments, const ConfigSources& sources);

/// Flies a simulated scene, prints the summary with its errors, and writes a report.
void demo(const pipeline::Scene& scene, const Settings& settings, const std::string& report);

/// Writes a simulated scene as a recording.
void simulate(const pipeline::Scene& scene, const std::string& folder, const Settings& settings);

struct ImportArguments {
  std::string source;
  std::string folder;
  std::string video;
  std::string camera_topic;
  std::string imu_topic;
};

/// Converts a ROS bag, or an autopilot's log and a video. Returns the exit status, with any error told.
int import_recording(const ImportArguments& arguments);

/// Times each back end. `json` is a file name, "-" for standard output in place of the table, or empty.
/// Returns whether all agreed with the reference, and a GPU worked throughout.
bool bench(const Settings& settings, const std::string& json, int largest_width);

}  // namespace nadir::host
