#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/gpu.hpp"
#include "nadir/settings.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::host {

inline constexpr std::array kStreamCounts{1, 4, 16, 64};

/// Several estimators at once, each on a thread of its own.
struct Throughput {
  struct Rate {
    double frames_per_second = 0;  ///< of all streams together
    double cpu_seconds = 0;        ///< that a frame costs on all threads, the driver's included
  };

  int streams = 0;
  Rate from_host;
  Rate from_device;
};

/// The cuda back end at one size, with all that an Estimator does for a frame while it is tracking.
struct GpuMeasurement {
  kernels::GpuCosts costs;  ///< of a frame
  std::vector<Throughput> throughputs;
  std::string cut_short;  ///< why the larger counts of streams are missing, if they are
};

/// The counts must rise. It begins no further count after `patience`. Throws std::runtime_error if the GPU
/// fails or an estimator does not track.
GpuMeasurement measure_on_gpu(const pipeline::Footage& footage, const Settings& settings,
                              const kernels::GpuFacts& gpu, Time patience,
                              std::span<const int> counts = kStreamCounts);

/// Of the bandwidth that bounds the stage: the upload's for the upload, and else the copy's.
double bandwidth_share(std::size_t stage, const kernels::GpuStageCost& cost, const kernels::GpuFacts& gpu);

}  // namespace nadir::host
