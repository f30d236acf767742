#pragma once

#include "kernels/cuda/warp.cuh"
#include "kernels/pixel_math.hpp"
#include "kernels/plane_cells.hpp"
#include "kernels/power_sums.hpp"

namespace nadir::kernels::cuda {

inline constexpr int kPowerSums = kColumnSums * kPowers;

struct GainArguments {
  TileGrid grid;
  Pinhole pinhole;
  ImageView previous;
  ImageView current;
  const GainJob* job = nullptr;
  const std::uint8_t* tiles = nullptr;
  float* partials = nullptr;  ///< kPowerSums for each tile
};

__device__ inline ColumnSums sum_column(const GainArguments& in, const GainJob& job, int x, int top,
                                        int rows) {
  const float pixel = 1 / in.pinhole.focal;
  ColumnSums sums{};
  walk_sobel(in.previous, x, top, rows, [&](int v, Point gradient, float grey) {
    const auto y = static_cast<float>(top + v);
    const float seen =
        job.prediction == Prediction::kLinear
            ? grey_at(in.current, x, top + v)
            : job.gain * bilinear(in.current, job.current_from_previous(static_cast<float>(x), y));
    add_pixel(sums, gradient, seen - grey, (y - in.pinhole.centre.y) * pixel);
  });
  return sums;
}

/// Sobel gradients, residuals, gain products and moments in one pass over the pixels. A block takes a tile,
/// each of its warps every so many strips of 16 columns, and each lane half a column.
static __global__ void __launch_bounds__(kThreads) gain_kernel(const __grid_constant__ GainArguments in) {
  __shared__ std::array<std::array<float, kPowerSums>, kWarpsPerBlock> warp_totals;
  const int tile = static_cast<int>(blockIdx.x);
  const int threads = static_cast<int>(blockDim.x);
  const int warps = in.tiles[tile] == 0 ? 0 : threads / kWarpSize;
  if (warps > 0) {
    const GainJob job = *in.job;
    const Corner corner = in.grid.corner(tile);
    const int rows = in.grid.side / 2;
    std::array<float, kPowerSums>& totals = warp_totals[warp_index()];
    for (int i = lane_index(); i < kPowerSums; i += kWarpSize) totals[i] = 0;
    for (int u = warp_index() * kBlockSide; u < in.grid.side; u += warps * kBlockSide) {
      const int column = corner.x + u + lane_index() % kBlockSide;
      ColumnSums sums = sum_column(in, job, column, corner.y + lane_index() / kBlockSide * rows, rows);
      const float x = (static_cast<float>(column) - in.pinhole.centre.x) / in.pinhole.focal;
      // Each lane keeps the totals that it has cleared.
      std::array<float, (kPowerSums + kWarpSize - 1) / kWarpSize> own{};
#pragma unroll
      for (int i = 0; i < kPowerSums; ++i) {
        if (i % kPowers >= powers_needed(i / kPowers)) continue;
        const float total = warp_sum(sums[i / kPowers]);
        if (i % kWarpSize == lane_index()) own[i / kWarpSize] = total;
        sums[i / kPowers] *= x;
      }
#pragma unroll
      for (int i = 0; i < static_cast<int>(own.size()); ++i) {
        if (const int index = i * kWarpSize + lane_index(); index < kPowerSums) totals[index] += own[i];
      }
    }
  }
  __syncthreads();

  for (int i = static_cast<int>(threadIdx.x); i < kPowerSums; i += threads) {
    float total = 0;
#pragma unroll 1
    for (int warp = 0; warp < warps; ++warp) total += warp_totals[warp][i];
    in.partials[tile * kPowerSums + i] = total;
  }
}

/// Adds up one of the power sums over all tiles, in their order. After the last it counts the tiles.
struct SumPartials {
  const float* partials = nullptr;
  const std::uint8_t* chosen = nullptr;
  int tiles = 0;
  double* totals = nullptr;

  __device__ void operator()(int sum) const {
    double total = 0;
    for (int tile = 0; tile < tiles; ++tile)
      total += sum < kPowerSums ? partials[tile * kPowerSums + sum] : static_cast<float>(chosen[tile]);
    totals[sum] = total;
  }
};

}  // namespace nadir::kernels::cuda
