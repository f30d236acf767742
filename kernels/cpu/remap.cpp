#include <algorithm>

#include "kernels/cpu/simd.hpp"

#ifndef HWY_TARGET_INCLUDE  // a batch names itself
#define HWY_TARGET_INCLUDE "kernels/cpu/remap.cpp"
#endif
#include <hwy/foreach_target.h>

#include "kernels/cpu/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

constexpr int kBits = Remap::kWeightBits;
// A tap's fields, from the lowest bit: the right weight, the lower weight, the column, the row.
constexpr int kLowerShift = kBits + 1;
constexpr int kColumnShift = 2 * kLowerShift;
constexpr int kRowShift = kColumnShift + 6;
constexpr int kMostRows = 10;

RemapPlan make_plan(const Remap& remap, Level level) {
  RemapPlan plan{std::vector<RemapPlan::Source>(remap.offsets.size() / kLanes),
                 std::vector<std::int32_t>(remap.offsets.size())};
  for (int y = 0; y < level.size.height; ++y) {
    for (int x = 0; x < level.size.width; x += kLanes) {
      const int first = y * level.stride + x;
      const int end = first + std::min(kLanes, level.size.width - x);
      Corner least{level.stride, level.size.height};
      Corner most;
      for (int i = first; i < end; ++i) {
        const Corner tap{remap.offsets[i] % level.stride, remap.offsets[i] / level.stride};
        least = {std::min(least.x, tap.x), std::min(least.y, tap.y)};
        most = {std::max(most.x, tap.x), std::max(most.y, tap.y)};
      }
      const RemapPlan::Source source{least.y * level.stride + least.x, most.y - least.y + 2};
      if (most.x - least.x >= PairPicker<IntTag>::kReach || source.rows > kMostRows) continue;
      plan.sources[first / kLanes] = source;
      for (int i = first; i < end; ++i) {
        const int offset = remap.offsets[i] - source.offset;
        plan.taps[i] = (remap.weights[i] & 0xFFFF) | (remap.weights[i] >> 16) << kLowerShift |
                       offset % level.stride << kColumnShift | offset / level.stride << kRowShift;
      }
    }
  }
  return plan;
}

/// The vector form of remapped_pixel.
HWY_INLINE void store_blend(Ints above, Ints below, Ints right, Ints lower, Pixel* to) {
  const Ints weights = pair_weights<kBits>(right);
  const Ints upper = blend_pairs(above, weights);
  const Ints value =
      hn::Add(hn::ShiftLeft<kBits>(upper), hn::Mul(lower, hn::Sub(blend_pairs(below, weights), upper)));
  const Ints rounded = hn::ShiftRight<2 * kBits>(hn::Add(value, hn::Set(IntTag(), 1 << (2 * kBits - 1))));
  hn::StoreU(hn::DemoteTo(PixelTag(), rounded), PixelTag(), to);
}

void remap_one_row(ImageView binned, const Remap& remap, const RemapPlan& plan, int y, Pixel* undistorted) {
  const Ints weight_mask = hn::Set(IntTag(), (1 << kLowerShift) - 1);
  const int first = y * binned.stride;
  const std::int32_t* all_taps = &plan.taps[first];
  const RemapPlan::Source* next = &plan.sources[first / kLanes];
  for (int x = 0; x < binned.size.width; x += kLanes) {
    const RemapPlan::Source source = *next++;
    if (source.rows == 0) {
      const Ints offsets = hn::LoadU(IntTag(), &remap.offsets[first + x]);
      const Ints weights = hn::LoadU(IntTag(), &remap.weights[first + x]);
      store_blend(gather_pairs(IntTag(), binned.row(0), offsets),
                  gather_pairs(IntTag(), binned.row(1), offsets), hn::And(weights, weight_mask),
                  hn::ShiftRight<16>(weights), undistorted + x);
      continue;
    }
    const Ints taps = hn::LoadU(IntTag(), all_taps + x);
    const PairPicker<IntTag> pick(hn::ShiftRight<kColumnShift>(taps));
    const Pixel* row = binned.data + source.offset;
    Ints above = pick(row);
    Ints below = pick(row += binned.stride);
    for (int r = 2; r < source.rows; ++r) {
      const auto is_further = hn::Gt(taps, hn::Set(IntTag(), ((r - 1) << kRowShift) - 1));
      above = hn::IfThenElse(is_further, below, above);
      below = hn::IfThenElse(is_further, pick(row += binned.stride), below);
    }
    store_blend(above, below, hn::And(taps, weight_mask),
                hn::And(hn::ShiftRight<kLowerShift>(taps), weight_mask), undistorted + x);
  }
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(make_plan);
HWY_EXPORT(remap_one_row);

RemapPlan plan_remap(const Remap& remap, Level level) {
  return HWY_DYNAMIC_DISPATCH(make_plan)(remap, level);
}

void remap_row(ImageView binned, const Remap& remap, const RemapPlan& plan, int y, Pixel* undistorted) {
  HWY_DYNAMIC_DISPATCH(remap_one_row)(binned, remap, plan, y, undistorted);
}

}  // namespace nadir::kernels::simd
#endif
