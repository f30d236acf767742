#pragma once

#include <filesystem>

#include "host/config/service_settings.hpp"
#include "host/mavlink/local_frame.hpp"
#include "nadir/checkpoint.hpp"
#include "pipeline/live/telemetry.hpp"

namespace nadir::host {

/// What a service that is started anew goes on from. It lies in memory that the next boot clears, so its
/// stamps are on the same monotonic clock. A file that fails costs a warning and a fresh start.
class RestartFile {
 public:
  struct Content {
    std::optional<Checkpoint> checkpoint;
    mavlink::LinkMemory link;
  };

  /// There is one for each camera, IMU and calibration.
  RestartFile(const ServiceSettings& settings, const Calibration& calibration,
              pipeline::Telemetry& telemetry);

  /// Without what is too old by `now`.
  [[nodiscard]] Content load(Time now) const;
  void save(const Content& content) const;

 private:
  std::filesystem::path path_;  // empty if there is no place for it
  pipeline::Telemetry* telemetry_;
};

}  // namespace nadir::host
