#pragma once

// Jetson's NVMM buffers, taken where they lie.

#include <gst/gst.h>

#include <stdexcept>

#include "pipeline/io/media/held_image.hpp"

namespace nadir::pipeline {

class NvmmError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whether this build has JetPack's headers.
bool can_map_nvmm();

/// The grey plane of a pitch-linear NV12 surface. With `to_device` it is given to CUDA as it is, if EGL lets
/// that be. Each of a pool's buffers is mapped only once. Throws NvmmError.
std::unique_ptr<HeldImage> map_nvmm(GstBuffer& buffer, bool to_device);

}  // namespace nadir::pipeline
