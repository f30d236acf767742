// The stages of tile_stages.hpp, which the compiler vectorises across the tiles for each instruction set.

#include "kernels/cpu/simd.hpp"

#ifndef HWY_TARGET_INCLUDE  // a batch names itself
#define HWY_TARGET_INCLUDE "kernels/cpu/tile_stages.cpp"
#endif
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using algebra::kBatchSize;
using algebra::kViewSize;

template <typename Stage>
HWY_FLATTEN void for_each_tile(int batches, const Stage& stage) {
  for (int batch = 0; batch < batches; ++batch) {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int lane = 0; lane < kBatchSize; ++lane) stage(batch, lane);
  }
}

// NOLINTBEGIN(performance-unnecessary-value-param): no store can change a copy, so it is loaded once.
HWY_FLATTEN void plan_all(TileMemory m, Forecast frame) {
  for_each_tile(m.batches, [&](int batch, int lane) HWY_ATTR { plan_stage(m, frame, batch, lane); });
}

HWY_FLATTEN void sight_all(TileMemory m, Forecast frame) {
  for_each_tile(m.batches, [&](int batch, int lane) HWY_ATTR { sight_stage(m, frame, batch, lane); });
}

HWY_FLATTEN void weigh_all(TileMemory m, algebra::Weighing how) {
  for_each_tile(m.batches, [&](int batch, int lane) HWY_ATTR { weigh_stage(m, how, batch, lane); });
}

HWY_FLATTEN void conclude_all(TileMemory m, Forecast frame, algebra::Conclusion conclusion) {
  for_each_tile(m.batches,
                [&](int batch, int lane) HWY_ATTR { conclude_stage(m, frame, conclusion, batch, lane); });
}
// NOLINTEND(performance-unnecessary-value-param)

using Tag = hn::CappedTag<double, kBatchSize>;
using V = hn::Vec<Tag>;
constexpr auto kStep = static_cast<int>(hn::MaxLanes(Tag()));

/// The sums of one column's products with three others. Four of these fill AVX2's registers.
struct ThreeSums {
  V a;
  V b;
  V c;

  HWY_INLINE void add(const double* own, V first, V second, V third) {
    const V value = hn::Load(Tag(), own);
    a = hn::MulAdd(value, first, a);
    b = hn::MulAdd(value, second, b);
    c = hn::MulAdd(value, third, c);
  }
  HWY_INLINE void store(double* to) const {
    to[0] = hn::GetLane(hn::SumOfLanes(Tag(), a));
    to[1] = hn::GetLane(hn::SumOfLanes(Tag(), b));
    to[2] = hn::GetLane(hn::SumOfLanes(Tag(), c));
  }
};

/// Each element of the equations becomes a column of doubles, with the weights' roots in it.
void widen(const TileMemory& m, std::ptrdiff_t stride, double* columns) {
  const hn::Rebind<float, Tag> floats;
  for (int batch = 0; batch < m.batches; ++batch) {
    const float* roots = m.weights[batch].fields[0].data();
    for (int field = 0; field < 2 * (kViewSize + 1); ++field) {
      const float* from = m.equations[batch].fields[field].data();
      double* to = columns + field % (kViewSize + 1) * stride +
                   std::ptrdiff_t{2 * batch + field / (kViewSize + 1)} * kBatchSize;
      for (int i = 0; i < kBatchSize; i += kStep) {
        const auto weighted = hn::Mul(hn::Load(floats, from + i), hn::Load(floats, roots + i));
        hn::Store(hn::PromoteTo(Tag(), weighted), Tag(), to + i);
      }
    }
  }
}

void sum_all(const TileMemory& m, double* columns, algebra::NormalEquations& sums) {
  const std::ptrdiff_t stride = column_stride(m.batches);
  const int rows = 2 * kBatchSize * m.batches;
  widen(m, stride, columns);
  for (int j = 0; j < kViewSize; j += 3) {
    const double* three = columns + j * stride;
    // From the residual's row upwards, to the diagonal or a little beyond.
    for (int end = kViewSize + 1; end > j; end -= 4) {
      const int i = std::max(end - 4, 0);
      const double* four = columns + i * stride;
      const ThreeSums none{hn::Zero(Tag()), hn::Zero(Tag()), hn::Zero(Tag())};
      std::array block{none, none, none, none};
      for (int k = 0; k < rows; k += kStep) {
        const V first = hn::Load(Tag(), three + k);
        const V second = hn::Load(Tag(), three + stride + k);
        const V third = hn::Load(Tag(), three + 2 * stride + k);
        for (int row = 0; row < 4; ++row) block[row].add(four + row * stride + k, first, second, third);
      }
      for (int row = 0; row < 4; ++row) block[row].store(&sums.products[i + row][j]);
    }
  }
  sums.tally = algebra::total_of<algebra::Weight>({m.weights, static_cast<std::size_t>(m.batches)}).tally;
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(plan_all);
HWY_EXPORT(sight_all);
HWY_EXPORT(weigh_all);
HWY_EXPORT(conclude_all);
HWY_EXPORT(sum_all);

void plan_tiles(const TileMemory& memory) { HWY_DYNAMIC_DISPATCH(plan_all)(memory, *memory.forecast); }

void sight_tiles(const TileMemory& memory) { HWY_DYNAMIC_DISPATCH(sight_all)(memory, *memory.forecast); }

void weigh_tiles(const TileMemory& memory, const algebra::Weighing& how, double* scratch,
                 algebra::NormalEquations& sums) {
  HWY_DYNAMIC_DISPATCH(weigh_all)(memory, how);
  HWY_DYNAMIC_DISPATCH(sum_all)(memory, scratch, sums);
}

void conclude_tiles(const TileMemory& memory, const algebra::Conclusion& conclusion) {
  HWY_DYNAMIC_DISPATCH(conclude_all)(memory, *memory.forecast, conclusion);
}

}  // namespace nadir::kernels::simd
#endif
