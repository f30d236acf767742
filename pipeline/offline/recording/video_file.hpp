#pragma once

#include "pipeline/offline/recording/frames.hpp"

namespace nadir::pipeline {

/// Any video that GStreamer decodes, stamped from zero by its own times. It is decoded once here, to count
/// the frames. Throws InputError.
StampedFrames open_video(const std::filesystem::path& path);

}  // namespace nadir::pipeline
