#pragma once

// What the threads of a block do together. Blocks are one-dimensional.

#include <algorithm>
#include <array>

#include "kernels/image.hpp"

namespace nadir::kernels::cuda {

inline constexpr int kWarpSize = 32;

__device__ inline int thread_index() { return static_cast<int>(threadIdx.x); }

/// Lane 0 gets the warp's total.
__device__ inline float warp_sum(float value) {
  for (unsigned distance = kWarpSize / 2; distance > 0; distance /= 2) {
    value += __shfl_down_sync(0xFFFFFFFFU, value, distance);
  }
  return value;
}

/// Every thread gets the block's totals. The order of summation is fixed, so results repeat.
template <int Threads, std::size_t Count>
__device__ std::array<float, Count> block_sum(const std::array<float, Count>& terms) {
  __shared__ std::array<std::array<float, Count>, Threads / kWarpSize> warp_totals;
  for (std::size_t i = 0; i < Count; ++i) {
    const float total = warp_sum(terms[i]);
    if (thread_index() % kWarpSize == 0) warp_totals[thread_index() / kWarpSize][i] = total;
  }
  __syncthreads();
  std::array<float, Count> totals{};
  for (const auto& warp : warp_totals) {
    for (std::size_t i = 0; i < Count; ++i) totals[i] += warp[i];
  }
  __syncthreads();  // the next call overwrites the warps' totals
  return totals;
}

/// Fills shared memory with `pixel(x, y)` over a rectangle and a border of one pixel, which repeats the
/// image's edge. The view's origin is the rectangle's corner. The caller must synchronise before reading.
template <typename Source>
__device__ ImageView load_with_border(Pixel* shared, int left, int top, Size extent, Size image,
                                      const Source& pixel) {
  const int stride = extent.width + 2;
  for (int i = thread_index(); i < stride * (extent.height + 2); i += static_cast<int>(blockDim.x)) {
    shared[i] = pixel(std::clamp(left - 1 + i % stride, 0, image.width - 1),
                      std::clamp(top - 1 + i / stride, 0, image.height - 1));
  }
  return {shared + stride + 1, extent, stride};
}

/// Shared memory for load_with_border.
template <std::size_t Width, std::size_t Height>
using BorderedTile = std::array<Pixel, (Width + 2) * (Height + 2)>;

}  // namespace nadir::kernels::cuda
