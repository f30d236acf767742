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
constexpr int kQuad = RemapPlan::kQuad;
constexpr int kLowerShift = RemapPlan::kLowerShift;

// Bytes are shuffled within 128 bits, and each such part is loaded apart. More than two would gain nothing.
using TapTag = hn::CappedTag<std::int32_t, std::size_t{2} * kQuad>;
using Taps = hn::Vec<TapTag>;
constexpr int kTaps = static_cast<int>(hn::MaxLanes(TapTag()));

/// The vector form of remapped_pixel.
HWY_INLINE void store_blend(Taps above, Taps below, Taps right, Taps lower, Pixel* to) {
  const hn::Rebind<Pixel, TapTag> pixels;
  const Taps weights = pair_weights<kBits>(right);
  const Taps upper = blend_pairs(above, weights);
  const Taps value =
      hn::Add(hn::ShiftLeft<kBits>(upper), hn::Mul(lower, hn::Sub(blend_pairs(below, weights), upper)));
  const Taps rounded = hn::ShiftRight<2 * kBits>(hn::Add(value, hn::Set(TapTag(), 1 << (2 * kBits - 1))));
  hn::StoreU(hn::DemoteTo(pixels, rounded), pixels, to);
}

#if HWY_TARGET != HWY_SCALAR
/// Eight pixels from each of the vector's sources.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> load_sources(Tag tag, const Pixel* first, const Pixel* last) {
  if constexpr (kTaps == kQuad) {
    return hn::LoadU(tag, first);
  } else {
    return hn::Combine(tag, hn::LoadU(hn::Half<Tag>(), last), hn::LoadU(hn::Half<Tag>(), first));
  }
}
#endif

void remap_one_row(ImageView binned, const Remap& remap, [[maybe_unused]] const RemapPlan& plan, int y,
                   Pixel* undistorted) {
  const Taps weight_mask = hn::Set(TapTag(), (1 << kLowerShift) - 1);
  const std::size_t first = static_cast<std::size_t>(y) * binned.stride;
#if HWY_TARGET != HWY_SCALAR
  const std::int32_t* all_taps = &plan.taps[first];
  const std::int32_t* sources = &plan.sources[first / kQuad];
  const hn::Repartition<Pixel, TapTag> pixels;
  alignas(16) constexpr std::array<std::int32_t, kQuad> kTopBytes{0x03030303, 0x07070707, 0x0B0B0B0B,
                                                                  0x0F0F0F0F};
  const Taps top_bytes = hn::LoadDup128(TapTag(), kTopBytes.data());
#endif
  for (int x = 0; x < binned.size.width; x += kTaps) {
#if HWY_TARGET != HWY_SCALAR
    const std::int32_t left = *sources;
    const std::int32_t right = sources[kTaps / kQuad - 1];
    sources += kTaps / kQuad;
    if (HWY_LIKELY((left | right) >= 0)) {
      const Taps taps = hn::LoadU(TapTag(), all_taps + x);
      const Taps bytes = hn::Add(hn::TableLookupBytes(taps, top_bytes), hn::Set(TapTag(), 0x03020100));
      const auto pick = [&](int row) HWY_ATTR {
        return hn::TableLookupBytes(load_sources(pixels, binned.row(row) + left, binned.row(row) + right),
                                    bytes);
      };
      const auto is_lower = hn::TestBit(taps, hn::Set(TapTag(), 1 << RemapPlan::kRowShift));
      const Taps middle = pick(1);
      store_blend(hn::IfThenElse(is_lower, middle, pick(0)), hn::IfThenElse(is_lower, pick(2), middle),
                  hn::And(taps, weight_mask), hn::And(hn::ShiftRight<kLowerShift>(taps), weight_mask),
                  undistorted + x);
      continue;
    }
#endif
    const Taps offsets = hn::LoadU(TapTag(), &remap.offsets[first + x]);
    const Taps weights = hn::LoadU(TapTag(), &remap.weights[first + x]);
    store_blend(gather_pairs(TapTag(), binned.row(0), offsets),
                gather_pairs(TapTag(), binned.row(1), offsets), hn::And(weights, weight_mask),
                hn::ShiftRight<16>(weights), undistorted + x);
  }
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(remap_one_row);

RemapPlan plan_remap(const Remap& remap, Level level) {
  constexpr int kQuad = RemapPlan::kQuad;
  constexpr int kLastColumn = 6;
  RemapPlan plan{std::vector<std::int32_t>(remap.offsets.size() / kQuad),
                 std::vector<std::int32_t>(remap.offsets.size())};
  for (int y = 0; y < level.size.height; ++y) {
    for (int x = 0; x < level.size.width; x += kQuad) {
      const int first = y * level.stride + x;
      const int count = std::min(kQuad, level.size.width - x);
      std::array<Corner, kQuad> taps;
      Corner least{level.stride, level.size.height};
      for (int i = 0; i < count; ++i) {
        taps[i] = {remap.offsets[first + i] % level.stride, remap.offsets[first + i] / level.stride};
        least = {std::min(least.x, taps[i].x), std::min(least.y, taps[i].y)};
      }
      std::int32_t& source = plan.sources[first / kQuad];
      source = least.y * level.stride + least.x;
      for (int i = 0; i < count && source >= 0; ++i) {
        const Corner tap{taps[i].x - least.x, taps[i].y - least.y};
        const std::int32_t weights = remap.weights[first + i];
        if (tap.x > kLastColumn || tap.y > 1) {
          source = -1;
        } else {
          plan.taps[first + i] = (weights & 0xFFFF) | (weights >> 16) << RemapPlan::kLowerShift |
                                 tap.y << RemapPlan::kRowShift | tap.x << RemapPlan::kColumnShift;
        }
      }
    }
  }
  return plan;
}

void remap_row(ImageView binned, const Remap& remap, const RemapPlan& plan, int y, Pixel* undistorted) {
  HWY_DYNAMIC_DISPATCH(remap_one_row)(binned, remap, plan, y, undistorted);
}

}  // namespace nadir::kernels::simd
#endif
