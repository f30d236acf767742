#pragma once

#include <string>
#include <thread>

#include "pipeline/live/camera/camera_description.hpp"
#include "pipeline/live/inbox.hpp"

namespace nadir::pipeline {

/// Starts the camera's thread, which delivers grey, stamped frames and reopens a source that fails or stalls.
/// Throws InputError for a bad description.
std::jthread start_camera(const CameraDescription& description, Inbox& inbox, Telemetry& telemetry);

}  // namespace nadir::pipeline
