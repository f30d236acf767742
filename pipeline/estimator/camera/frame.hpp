#pragma once

#include "nadir/samples.hpp"

namespace nadir::pipeline {

inline constexpr int kProbeRows = 16;

/// A few evenly spaced rows of an image.
inline GreyView probe_rows(GreyView image) {
  const int step = image.height / kProbeRows;
  return {image.row(step / 2), image.width, kProbeRows, step * image.stride};
}

struct Frame {
  GreyView pixels;
  bool is_on_device = false;  ///< the pixels are in the CUDA device's memory
};

}  // namespace nadir::pipeline
