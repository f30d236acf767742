#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/config/config.hpp"
#include "pipeline/offline/recording/recording.hpp"

namespace nadir::host {

/// Those that `run` and `check` share. Empty or zero if not given.
struct RecordingArguments {
  std::string path;
  std::string imu;
  std::string accelerometer;
  std::string stamps;
  double frame_rate = 0;  ///< Hz
  double shift = 0;       ///< s

  [[nodiscard]] pipeline::RecordingOptions options(const Config& config) const;
};

pipeline::CalibrationRequest calibration_request(const Config& config);
pipeline::CalibrationContext live_calibration_context(const ServiceSettings& settings);

/// How many frames could not be read, and why the first could not.
struct UnreadFrames {
  int count = 0;
  std::string first_fault;
};

/// Gives `on_frame` each frame in turn, with a progress bar, until it returns false.
UnreadFrames for_each_frame(const pipeline::Source& source, int threads,
                            const std::function<bool(Time, const GreyImage&)>& on_frame);

/// Throws InputError if two outputs are one file, or one is a file that is read. Empty names do not count,
/// and there may be no recording.
void check_output_names(const std::vector<std::string>& names, const pipeline::Recording* recording,
                        const Config& config);

}  // namespace nadir::host
