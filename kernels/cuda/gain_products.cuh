#pragma once

#include "kernels/cuda/block.cuh"
#include "kernels/pixel_math.hpp"
#include "kernels/power_sums.hpp"

namespace nadir::kernels::cuda {

/// A block takes this many columns of one row of tiles, and each thread walks down one of them.
inline constexpr int kGainThreads = 128;
inline constexpr int kPowerSums = kColumnSums * kPowers;
static_assert(kPowerSums <= kGainThreads, "one thread writes each of a block's sums");

/// What changes from frame to frame.
struct GainJob {
  Prediction prediction = Prediction::kWarped;
  Warp current_from_previous;
  float gain = 1;
};

struct GainArguments {
  TileGrid grid;
  Pinhole pinhole;
  ImageView previous;
  ImageView current;
  const GainJob* job = nullptr;
  const std::uint8_t* tiles = nullptr;
  float* partials = nullptr;  ///< kPowerSums for each block
};

__device__ inline ColumnSums sum_column(const GainArguments& in, ImageView band, int x, int top) {
  const GainJob job = *in.job;
  ColumnSums sums{};
  for (int v = 0; v < kTileSide; ++v) {
    const auto y = static_cast<float>(top + v);
    const float seen =
        job.prediction == Prediction::kLinear
            ? grey_at(in.current, x, top + v)
            : job.gain * bilinear(in.current, job.current_from_previous(static_cast<float>(x), y));
    add_pixel(sums, sobel(band, thread_index(), v), seen - grey_at(band, thread_index(), v),
              (y - in.pinhole.centre.y) / in.pinhole.focal);
  }
  return sums;
}

/// Sobel gradients, residuals, gain products and moments in one pass over the pixels.
static __global__ void __launch_bounds__(kGainThreads) gain_kernel(const __grid_constant__ GainArguments in) {
  __shared__ BorderedTile<kGainThreads, kTileSide> shared;
  __shared__ std::array<std::array<float, kPowerSums>, kGainThreads / kWarpSize> warp_totals;
  const int row = static_cast<int>(blockIdx.y);
  const int first_column = static_cast<int>(blockIdx.x) * kGainThreads;
  const int top = in.grid.top + row * kTileSide;
  const ImageView band =
      load_with_border(shared.data(), in.grid.left + first_column, top, {kGainThreads, kTileSide},
                       in.previous.size, [&](int x, int y) { return in.previous.at(x, y); });
  __syncthreads();

  const int tile_column = (first_column + thread_index()) / kTileSide;
  const bool used = tile_column < in.grid.columns && in.tiles[row * in.grid.columns + tile_column] != 0;
  const int column = in.grid.left + first_column + thread_index();
  ColumnSums sums = used ? sum_column(in, band, column, top) : ColumnSums{};

  const float x = (static_cast<float>(column) - in.pinhole.centre.x) / in.pinhole.focal;
#pragma unroll
  for (int sum = 0; sum < kColumnSums; ++sum) {
    for (int power = 0; power < kPowers; ++power, sums[sum] *= x) {
      const float total = power < powers_needed(sum) ? warp_sum(sums[sum]) : 0;
      if (thread_index() % kWarpSize == 0)
        warp_totals[thread_index() / kWarpSize][kPowers * sum + power] = total;
    }
  }
  __syncthreads();

  if (thread_index() >= kPowerSums) return;
  float total = 0;
  for (const auto& warp : warp_totals) total += warp[thread_index()];
  in.partials[static_cast<int>(blockIdx.y * gridDim.x + blockIdx.x) * kPowerSums + thread_index()] = total;
}

/// Adds up one of the power sums over all blocks, in their order.
struct SumPartials {
  const float* partials = nullptr;
  int blocks = 0;
  double* totals = nullptr;

  __device__ void operator()(int sum) const {
    double total = 0;
    for (int block = 0; block < blocks; ++block) total += partials[block * kPowerSums + sum];
    totals[sum] = total;
  }
};

}  // namespace nadir::kernels::cuda
