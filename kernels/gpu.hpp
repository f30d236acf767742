#pragma once

// What can be asked of the CUDA device beside its back end. All but cuda_obstacle throw std::runtime_error
// when a CUDA call fails.

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

namespace nadir::kernels {

/// Why the CUDA back end cannot run here; empty when it can.
std::string cuda_obstacle();

/// A wait that lasts longer is a fault. The CPU then takes over before the coasting estimate is withdrawn.
inline constexpr std::chrono::nanoseconds kGpuPatience = std::chrono::seconds(1);

enum class GpuStage : std::uint8_t { kUpload, kPrepare, kAlign, kWeigh, kConclude, kGainProducts };
inline constexpr std::array kGpuStageNames{"upload", "prepare",  "align",
                                           "weigh",  "conclude", "gain_products"};

struct GpuStageCost {
  double seconds = 0;  ///< by the device's own events
  double bytes = 0;    ///< of images and tables that it has to read and write, each once
};

struct GpuCosts {
  std::array<GpuStageCost, kGpuStageNames.size()> stages{};

  GpuStageCost& operator[](GpuStage stage) { return stages[static_cast<std::size_t>(stage)]; }
  /// The mean for one of so many frames.
  [[nodiscard]] GpuCosts over(double frames) const {
    GpuCosts mean = *this;
    for (GpuStageCost& cost : mean.stages) cost = {cost.seconds / frames, cost.bytes / frames};
    return mean;
  }
};

struct GpuFacts {
  std::string name;
  std::size_t cache_bytes = 0;
  std::size_t free_bytes = 0;
  double copy_bandwidth = 0;    ///< bytes read and written a second, in a copy that the cache cannot hold
  double upload_bandwidth = 0;  ///< bytes a second, from page-locked memory
};
GpuFacts measure_gpu();

/// A copy of the bytes in the device's memory, as a camera or a decoder would leave them there.
std::shared_ptr<const std::uint8_t> copy_to_gpu(std::span<const std::uint8_t> bytes);

}  // namespace nadir::kernels
