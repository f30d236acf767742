#pragma once

#include "kernels/cuda/warp.cuh"
#include "kernels/pixel_math.hpp"

namespace nadir::kernels::cuda {

/// Each thread makes this many pixels of a column, and a block's warps lie below each other.
inline constexpr int kRowsPerThread = 12;
inline constexpr int kPatchHeight = kWarpsPerBlock * kRowsPerThread;
/// Two lanes only lend their columns to the smoothing.
inline constexpr int kSmoothedWidth = kWarpSize - 2;

__device__ inline int first_row() {
  return static_cast<int>(blockIdx.y) * kPatchHeight + warp_index() * kRowsPerThread;
}

static __global__ void __launch_bounds__(kThreads) bin_kernel(GreyView input, int bin, View<Pixel> binned) {
  const int x = static_cast<int>(blockIdx.x) * kWarpSize + lane_index();
  if (x >= binned.size.width) return;
  const int end = std::min(first_row() + kRowsPerThread, binned.size.height);
  const auto fill = [&](int side) {
    for (int y = first_row(); y < end; ++y) binned.at(x, y) = binned_pixel(input, side, x, y);
  };
  // The usual two get their loops unrolled.
  if (bin == 1) {
    fill(1);
  } else if (bin == 2) {
    fill(2);
  } else {
    fill(bin);
  }
}

/// A block for each piece of a row.
static __global__ void __launch_bounds__(kThreads) gather_kernel(GreyView from, View<std::uint8_t> to) {
  const auto x = static_cast<int>(blockIdx.x * kThreads + threadIdx.x);
  const auto y = static_cast<int>(blockIdx.y);
  if (x < to.size.width) to.at(x, y) = from.at(x, y);
}

struct Remapped {
  ImageView binned;
  const std::int32_t* offsets = nullptr;
  const std::int32_t* weights = nullptr;

  __device__ Pixel operator()(int x, int y) const {
    const int index = y * binned.stride + x;
    return remapped_pixel(binned, offsets[index], weights[index]);
  }
};

struct Halved {
  ImageView fine;

  __device__ Pixel operator()(int x, int y) const { return halved_pixel(fine, x, y); }
};

/// Makes one pyramid level. The unsmoothed pixels exist only in registers.
template <typename Source>
__global__ void __launch_bounds__(kThreads) smooth_kernel(Source source, View<Pixel> level) {
  const auto [width, height] = level.size;
  const int x = static_cast<int>(blockIdx.x) * kSmoothedWidth + lane_index();
  const int top = first_row();
  if (top >= height) return;
  // Each lane holds the column to the left of the one that it writes.
  std::array<int, kRowsPerThread + 2> column{};
#pragma unroll
  for (int v = 0; v < kRowsPerThread + 2; ++v)
    column[v] = source(std::clamp(x - 1, 0, width - 1), min(max(top + v - 1, 0), height - 1));

  const int rows = lane_index() < kSmoothedWidth && x < width ? height - top : 0;
#pragma unroll
  for (int v = 0; v < kRowsPerThread; ++v) {
    const int left = binomial(column[v], column[v + 1], column[v + 2]);
    const int smoothed =
        binomial(left, __shfl_down_sync(kAllLanes, left, 1), __shfl_down_sync(kAllLanes, left, 2));
    if (v < rows) level.at(x, top + v) = static_cast<Pixel>(smoothed);
  }
}

}  // namespace nadir::kernels::cuda
