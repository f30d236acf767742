#pragma once

// What the threads of a warp do together. Each walks down a column of pixels, so that neighbouring lanes read
// neighbouring addresses, and what one row shares with the next stays in registers. Blocks are
// one-dimensional.

#include <cmath>

#include "kernels/pixel_math.hpp"

namespace nadir::kernels::cuda {

inline constexpr int kWarpSize = 32;
inline constexpr int kWarpsPerBlock = 4;
inline constexpr int kThreads = kWarpsPerBlock * kWarpSize;
inline constexpr unsigned kAllLanes = 0xFFFFFFFFU;

inline int blocks_for(int count, int per_block) { return (count + per_block - 1) / per_block; }

__device__ inline int lane_index() { return static_cast<int>(threadIdx.x % kWarpSize); }
__device__ inline int warp_index() { return static_cast<int>(threadIdx.x / kWarpSize); }

/// Every lane gets the same bits. The order of summation is fixed, so results repeat.
__device__ inline float warp_sum(float value) {
  for (int distance = kWarpSize / 2; distance > 0; distance /= 2)
    value += __shfl_xor_sync(kAllLanes, value, distance);
  return value;
}

/// The median that the tiles' stages ask for. It tries each bit of the result in turn, from the highest.
struct WarpMedian {
  int count = 0;

  template <typename Value>
  __device__ float operator()(const Value& value) const {
    constexpr unsigned kSign = 0x80000000U;
    // Keys are ordered as their floats are.
    const auto float_of = [](unsigned key) { return __uint_as_float(key >= kSign ? key - kSign : ~key); };
    const auto count_below = [&](float bound) {
      float below = 0;
#pragma unroll 1
      for (int i = lane_index(); i < count; i += kWarpSize) below += value(i) < bound ? 1.0F : 0.0F;
      return warp_sum(below);
    };
    const float half = count_below(INFINITY) / 2;
    unsigned key = 0;
#pragma unroll 1
    for (unsigned bit = kSign; bit > 0; bit /= 2) key += count_below(float_of(key + bit)) <= half ? bit : 0;
    return float_of(key);
  }
};

/// Calls `use(v, gradient, grey)` for so many rows from (x, y) down, with the values of sobel and grey_at.
template <typename Use>
__device__ void walk_sobel(ImageView image, int x, int y, int rows, const Use& use) {
  struct Row {
    int centre;
    int difference;
    int binomial;
  };
  const Pixel* next = &image.at(x, y - 1);
  const auto load = [&] {
    const int left = next[-1];
    const int centre = next[0];
    const int right = next[1];
    next += image.stride;
    return Row{centre, right - left, left + 2 * centre + right};
  };
  Row above = load();
  Row middle = load();
#pragma unroll 1
  for (int v = 0; v < rows; ++v) {
    const Row below = load();
    use(v,
        Point{kSobelScale * static_cast<float>(above.difference + 2 * middle.difference + below.difference),
              kSobelScale * static_cast<float>(below.binomial - above.binomial)},
        static_cast<float>(middle.centre) / kStepsPerGrey);
    above = middle;
    middle = below;
  }
}

}  // namespace nadir::kernels::cuda
