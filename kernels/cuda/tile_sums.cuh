#pragma once

// The sums over the tiles, which are all that an ordinary frame gives back of them.

#include "kernels/cuda/tiles.cuh"

namespace nadir::kernels::cuda {

using algebra::kViewSize;

/// A block of one warp sums one field.
static __global__ void __launch_bounds__(kWarpSize) census_kernel(TileMemory m, Batch<Census>* total) {
  float sum = 0;
#pragma unroll 1
  for (int tile = lane_index(); tile < m.grid.count(); tile += kWarpSize)
    sum += algebra::field_at(m.censuses, tile, blockIdx.x * sizeof(float));
  sum = warp_sum(sum);
  if (lane_index() == 0) total->fields[blockIdx.x][0] = sum;
}

/// A sum and what rounding has taken from it. It is nearly as exact as a double, at which a Jetson is slow.
struct Compensated {
  float sum = 0;
  float lost = 0;

  /// Knuth's two-sum. Each step must be rounded, so none may be fused.
  __device__ void add(Compensated other) {
    const float next = __fadd_rn(sum, other.sum);
    const float taken = next - sum;
    lost += (sum - (next - taken)) + (other.sum - taken) + other.lost;
    sum = next;
  }
  __device__ void add_product(float a, float b) {
    const float product = __fmul_rn(a, b);
    add({product, fmaf(a, b, -product)});
  }
  [[nodiscard]] double value() const { return double{sum} + lost; }
};

/// The rows of NormalEquations::products, and then one with the fields of a Weight.
inline constexpr int kSumRows = kViewSize + 2;

/// A warp forms one sum.
static __global__ void __launch_bounds__(kThreads) sum_kernel(TileMemory m, Compensated* sums) {
  const auto i = static_cast<int>(blockIdx.y);
  const int j = static_cast<int>(blockIdx.x) * kWarpsPerBlock + warp_index();
  const bool is_tally = i == kSumRows - 1;
  if (j > (is_tally ? static_cast<int>(Batch<algebra::Weight>::kFields) - 1 : i)) return;
  // Half of the warp takes the tiles' first equations, and half their second.
  const int lane = lane_index() % kBatchSize;
  const int first = lane_index() / kBatchSize * (kViewSize + 1);
  Compensated total;
#pragma unroll 1
  for (int batch = 0; batch < m.batches; ++batch) {
    const auto& weights = m.weights[batch].fields;
    const auto& equations = m.equations[batch].fields;
    if (is_tally) {
      total.add({first == 0 ? weights[j][lane] : 0, 0});
    } else {
      const float root = weights[0][lane];
      total.add_product(root * equations[first + i][lane], root * equations[first + j][lane]);
    }
  }
  for (int distance = kWarpSize / 2; distance > 0; distance /= 2) {
    total.add(
        {__shfl_xor_sync(kAllLanes, total.sum, distance), __shfl_xor_sync(kAllLanes, total.lost, distance)});
  }
  if (lane_index() == 0) sums[i * kViewSize + j] = total;
}

/// From what sum_kernel has written.
inline algebra::NormalEquations normal_equations_of(std::span<const Compensated> sums) {
  algebra::NormalEquations normal;
  for (int i = 0; i <= kViewSize; ++i) {
    for (int j = 0; j < kViewSize; ++j) normal.products[i][j] = sums[i * kViewSize + j].value();
  }
  Batch<algebra::Weight> total;
  for (int j = (kSumRows - 1) * kViewSize; auto& field : total.fields)
    field[0] = static_cast<float>(sums[j++].value());
  normal.tally = total.get(0).tally;
  return normal;
}

}  // namespace nadir::kernels::cuda
