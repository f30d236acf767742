#pragma once

#include "kernels/cuda/block.cuh"
#include "kernels/pixel_math.hpp"
#include "kernels/tile_solver.hpp"

namespace nadir::kernels::cuda {

/// One thread for each pixel of a coarse window, and for four of a tile.
inline constexpr int kAlignThreads = kCoarseSide * kCoarseSide;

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

/// Sums for align_tile. All threads get the same totals, so all take the same branches.
class BlockWindowSums {
 public:
  __device__ explicit BlockWindowSums(const AlignArguments& arguments) : arguments_(&arguments) {}

  __device__ KeySums key(Window window) {
    __shared__ BorderedTile<kTileSide, kTileSide> shared;
    const Level level = arguments_->layout.levels[window.level];
    const ImageView image = level.in(arguments_->key);
    frame_ = level.in(arguments_->frame);
    side_ = window.side;
    const ImageView patch = load_with_border(shared.data(), window.x, window.y, {side_, side_}, image.size,
                                             [&](int x, int y) { return image.at(x, y); });
    __syncthreads();
    return total<KeySums>([&](KeyPixel& pixel, int u, int v) {
      pixel = {sobel(patch, u, v), grey_at(patch, u, v) - kMidGrey};
      return key_terms(pixel.gradient, pixel.brightness);
    });
  }

  __device__ MatchSums match(const Warp& frame_from_window) {
    return total<MatchSums>([&](const KeyPixel& pixel, int u, int v) {
      const Point seen = frame_from_window(static_cast<float>(u), static_cast<float>(v));
      return match_terms(pixel.gradient, pixel.brightness, bilinear(frame_, seen));
    });
  }

 private:
  struct KeyPixel {
    Point gradient;
    float brightness = 0;
  };
  static constexpr int kPixelsPerThread = kTileSide * kTileSide / kAlignThreads;

  template <typename Sums, typename Function>
  __device__ Sums total(const Function& terms_of) {
    Sums sums{};
    for (int k = 0; k < kPixelsPerThread; ++k) {
      const int index = k * kAlignThreads + thread_index();
      if (index >= side_ * side_) continue;
      const Sums terms = terms_of(pixels_[k], index % side_, index / side_);
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += terms[i];
    }
    return block_sum<kAlignThreads>(sums);
  }

  const AlignArguments* arguments_;
  ImageView frame_;
  int side_ = 0;
  std::array<KeyPixel, kPixelsPerThread> pixels_{};  // in registers across the iterations
};

/// A block aligns one tile through every level and iteration, so a frame takes one launch.
static __global__ void __launch_bounds__(kAlignThreads)
    align_kernel(const __grid_constant__ AlignArguments arguments) {
  const int tile = static_cast<int>(blockIdx.x);
  const AlignJob job = arguments.jobs[tile];
  BlockWindowSums sums(arguments);
  const TileAlignment result = align_tile(arguments.layout, job.corner, job.search, sums);
  if (thread_index() == 0) arguments.tiles[tile] = result;
}

}  // namespace nadir::kernels::cuda
