#pragma once

#include "kernels/cuda/warp.cuh"
#include "kernels/pixel_math.hpp"
#include "kernels/tile_solver.hpp"

namespace nadir::kernels::cuda {

struct AlignJob {
  Corner corner;
  TileSearch search;
};

struct AlignArguments {
  Layout layout;

  const Pixel* key = nullptr;
  const Pixel* frame = nullptr;
  const AlignJob* jobs = nullptr;
  TileAlignment* tiles = nullptr;
};

/// Sums for align_tile. All lanes get the same totals, so all take the same branches.
class WarpWindowSums {
 public:
  __device__ explicit WarpWindowSums(const AlignArguments& arguments) : arguments_(&arguments) {}

  __device__ KeySums key(Window window) {
    window_ = window;
    return total<KeySums>([](Point gradient, float t, int, int) { return key_terms(gradient, t); });
  }

  __device__ MatchSums match(const Warp& frame_from_window) const {
    const ImageView frame = arguments_->layout.levels[window_.level].in(arguments_->frame);
    return total<MatchSums>([&](Point gradient, float t, int u, int v) {
      const Point seen = frame_from_window(static_cast<float>(u), static_cast<float>(v));
      return match_terms(gradient, t, bilinear(frame, seen));
    });
  }

 private:
  /// The lanes stand in two rows of 16, or four of 8, and share the window's height.
  template <typename Sums, typename Function>
  __device__ Sums total(const Function& terms_of) const {
    const ImageView image = arguments_->layout.levels[window_.level].in(arguments_->key);
    const int bits = window_.side == kCoarseSide ? 3 : 4;
    const int rows = (window_.side << bits) / kWarpSize;
    const int top = (lane_index() >> bits) * rows;
    Sums sums{};
#pragma unroll 1
    for (int u = lane_index() & ((1 << bits) - 1); u < window_.side; u += kBlockSide) {
      walk_sobel(image, window_.x + u, window_.y + top, rows, [&](int v, Point gradient, float grey) {
        const Sums terms = terms_of(gradient, grey - kMidGrey, u, top + v);
        for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i];
      });
    }
    for (float& sum : sums) sum = warp_sum(sum);
    return sums;
  }

  const AlignArguments* arguments_;
  Window window_;
};

/// A warp aligns one tile through every level and iteration. So a frame takes one launch and no barrier, and
/// each step is solved once.
static __global__ void __launch_bounds__(kThreads)
    align_kernel(const __grid_constant__ AlignArguments arguments) {
  const int tile = static_cast<int>(blockIdx.x) * kWarpsPerBlock + warp_index();
  if (tile >= arguments.layout.grid.count()) return;
  const AlignJob job = arguments.jobs[tile];
  WarpWindowSums sums(arguments);
  const TileAlignment result = align_tile(arguments.layout, job.corner, job.search, sums);
  if (lane_index() == 0) arguments.tiles[tile] = result;
}

}  // namespace nadir::kernels::cuda
