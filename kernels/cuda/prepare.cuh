#pragma once

#include "kernels/cuda/block.cuh"
#include "kernels/pixel_math.hpp"

namespace nadir::kernels::cuda {

/// A block makes one patch of the output, a thread one pixel.
inline constexpr int kPatchWidth = 32;
inline constexpr int kPatchHeight = 8;
inline constexpr int kPatchThreads = kPatchWidth * kPatchHeight;

static __global__ void __launch_bounds__(kPatchThreads)
    bin_kernel(GreyView input, int bin, View<Pixel> binned) {
  const int x = static_cast<int>(blockIdx.x) * kPatchWidth + thread_index() % kPatchWidth;
  const int y = static_cast<int>(blockIdx.y) * kPatchHeight + thread_index() / kPatchWidth;
  if (x < binned.size.width && y < binned.size.height) binned.at(x, y) = binned_pixel(input, bin, x, y);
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

/// Makes one pyramid level. The unsmoothed pixels exist only in shared memory.
template <typename Source>
__global__ void __launch_bounds__(kPatchThreads) smooth_kernel(Source source, View<Pixel> level) {
  __shared__ BorderedTile<kPatchWidth, kPatchHeight> shared;
  const int left = static_cast<int>(blockIdx.x) * kPatchWidth;
  const int top = static_cast<int>(blockIdx.y) * kPatchHeight;
  const ImageView patch =
      load_with_border(shared.data(), left, top, {kPatchWidth, kPatchHeight}, level.size, source);
  __syncthreads();

  const int x = thread_index() % kPatchWidth;
  const int y = thread_index() / kPatchWidth;
  if (left + x < level.size.width && top + y < level.size.height) {
    level.at(left + x, top + y) = smoothed_pixel([&](int u, int v) { return patch.at(x + u, y + v); });
  }
}

}  // namespace nadir::kernels::cuda
