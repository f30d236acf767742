#pragma once

#include <string>

#include "nadir/settings.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::host {

/// One back end at one size. Times are in seconds, for all that an Estimator does for a frame, from
/// the first one on.
struct Measurement {
  std::string backend;
  int width = 0;
  int height = 0;
  int working_width = 0;
  int working_height = 0;
  std::string skipped;   ///< why there are no times
  bool differs = false;  ///< from the reference

  int frames = 0;
  double mean = 0;
  double median = 0;
  double slow = 0;  ///< the 99th percentile
  // Means.
  double prepare = 0;
  double align = 0;
  double gain_products = 0;
  double bytes = 0;  ///< that the kernels must read and write for a frame

  [[nodiscard]] double observers() const { return mean - prepare - align - gain_products; }
};

/// A short lap that repeats, so that few frames need rendering.
pipeline::Scene bench_scene(int width, int height);

/// Checks the back end against the reference, and times the estimator until it has tracked a while. Gives up
/// if that would take longer than `patience`.
Measurement measure(const pipeline::Footage& footage, const Settings& settings, Time patience);

}  // namespace nadir::host
