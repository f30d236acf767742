#pragma once

// The tiles' stages, with a thread for each tile.

#include "kernels/cuda/align.cuh"
#include "kernels/plane_cells.hpp"
#include "kernels/tile_screening.hpp"

namespace nadir::kernels::cuda {

using algebra::kBatchSize;

/// This thread's.
struct TileIndex {
  __device__ TileIndex()
      : tile(static_cast<int>(blockIdx.x * kWarpSize + threadIdx.x)),
        batch(tile / kBatchSize),
        lane(tile % kBatchSize) {}

  int tile;
  int batch;
  int lane;
};

// Blocks of one warp spread the few hundred tiles over the most multiprocessors.

static __global__ void __launch_bounds__(kWarpSize) begin_kernel(TileMemory m, PlaneCell* cells) {
  const auto [tile, batch, lane] = TileIndex();
  if (batch < m.batches) begin_stage(m, batch, lane);
  if (tile < m.grid.count()) cells[tile] = {};
}

static __global__ void __launch_bounds__(kWarpSize)
    plan_kernel(const __grid_constant__ Layout layout, TileMemory m, const Corner* corners, AlignJob* jobs) {
  const auto [tile, batch, lane] = TileIndex();
  if (batch >= m.batches) return;
  plan_stage(m, *m.forecast, batch, lane);
  if (tile >= layout.grid.count()) return;
  const Plan plan = m.plans[batch].get(lane);
  jobs[tile] = {corners[tile], search_for(layout, plan.frame_from_key, plan.reach)};
}

static __global__ void __launch_bounds__(kWarpSize)
    sight_kernel(TileMemory m, const TileAlignment* alignments) {
  const auto [tile, batch, lane] = TileIndex();
  if (batch >= m.batches) return;
  m.aligned[batch].set(lane, tile < m.grid.count() ? in_floats(alignments[tile]) : Aligned());
  sight_stage(m, *m.forecast, batch, lane);
}

// Each warp works out a median for itself, which takes no longer than one doing so for all.

static __global__ void __launch_bounds__(kWarpSize) screen_kernel(TileMemory m) {
  const float lag = lag_bound(m, WarpMedian{m.grid.count()});
  if (const int tile = TileIndex().tile; tile < m.grid.count()) screen_stage(m, lag, tile);
}

static __global__ void __launch_bounds__(kWarpSize) mark_kernel(TileMemory m, PlaneCell* cells) {
  const float sharpest = texture_bound(m, WarpMedian{m.grid.count()});
  if (const int tile = TileIndex().tile; tile < m.grid.count()) mark_stage(m, sharpest, tile, cells);
}

static __global__ void __launch_bounds__(kWarpSize)
    choose_kernel(TileMemory m, const GainJob* job, const PlaneCell* cells, std::uint8_t* chosen) {
  if (const int cell = TileIndex().tile; cell < m.grid.count())
    chosen[cell] = is_chosen(m, *job, cells, cell) ? 1 : 0;
}

static __global__ void __launch_bounds__(kWarpSize) weigh_kernel(TileMemory m, algebra::Weighing how) {
  const auto [tile, batch, lane] = TileIndex();
  if (batch < m.batches) weigh_stage(m, how, batch, lane);
}

static __global__ void __launch_bounds__(kWarpSize)
    conclude_kernel(TileMemory m, algebra::Conclusion conclusion, PlaneCell* cells) {
  const auto [tile, batch, lane] = TileIndex();
  if (batch < m.batches) conclude_stage(m, *m.forecast, conclusion, batch, lane);
  if (tile < m.grid.count()) cells[tile] = {};
}

}  // namespace nadir::kernels::cuda
