#pragma once

#include <string>
#include <string_view>

namespace nadir::pipeline {

/// What a short name asks of its camera.
struct CameraMode {
  int width = 0;
  int height = 0;
  int frame_rate = 0;  ///< Hz; 0 for any that is enough
};

/// GStreamer elements that give a camera's frames.
struct CameraDescription {
  std::string source;
  /// One that leaves the frames in NVMM buffers, to be tried first. It may be empty.
  std::string without_copy;
};

/// What `camera` stands for. Any text but a short name is a description already. Throws InputError for a
/// malformed short name.
CameraDescription describe_camera(std::string_view camera, const CameraMode& mode);

}  // namespace nadir::pipeline
