#pragma once

#include <thread>

#include "host/config/service_settings.hpp"
#include "host/mavlink/hub.hpp"
#include "pipeline/live/camera/camera_description.hpp"

namespace nadir::host {

/// Prints the telemetry's events, on a thread of its own since standard error may be a pipe that nobody
/// reads.
std::jthread start_log(pipeline::Telemetry& telemetry);

/// The camera, the IMU and the links that the settings name.
class Sensors {
 public:
  /// Only checks the names, so that a wrong one is told before anything is opened. The settings must outlive
  /// it. Throws InputError.
  Sensors(const ServiceSettings& settings, int frame_width, int frame_height);

  /// The threads that feed the inbox and talk to the autopilot.
  [[nodiscard]] std::array<std::jthread, 3> start(const mavlink::HubNeighbours& neighbours) const;

 private:
  const ServiceSettings* settings_;
  std::vector<mavlink::LinkPlan> links_;
  pipeline::CameraDescription camera_;
};

}  // namespace nadir::host
