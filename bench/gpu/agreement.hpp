#pragma once

#include "pipeline/offline/source/source.hpp"

namespace nadir::bench {

/// How `cuda` compares with `cpu` over one flight.
struct Agreement {
  int frames = 0;
  int compared = 0;          ///< frames in which both have a velocity
  int one_sided = 0;         ///< frames in which only one has
  double rms = 0;            ///< of the difference between the velocities, m/s
  double worst = 0;          ///< m/s
  double worst_sigmas = 0;   ///< of the rows that are unsure of the scale, which the figures above leave out
  int unlike_on_device = 0;  ///< frames whose estimate is another when the pixels are on the device already

  [[nodiscard]] bool holds() const;
};

/// Flies `cpu`, `cuda` from the host's frames and `cuda` from the device's side by side. Throws
/// std::runtime_error if the GPU fails.
Agreement compare_backends(pipeline::Source& source, int working_width);

}  // namespace nadir::bench
