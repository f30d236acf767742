// What the Highway kernels share. Highway includes this once for each instruction set, hence the toggle.
#if defined(NADIR_KERNELS_CPU_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NADIR_KERNELS_CPU_VECTORS_INL
#undef NADIR_KERNELS_CPU_VECTORS_INL
#else
#define NADIR_KERNELS_CPU_VECTORS_INL
#endif

#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include <array>
#include <utility>

#include "kernels/layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A vector is never wider than a block's row.
using FloatTag = hn::CappedTag<float, kBlockSide>;
using IntTag = hn::Rebind<std::int32_t, FloatTag>;
using PixelTag = hn::Rebind<Pixel, FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(FloatTag()));

/// Pixels. Tiles are walked from left to right, along more rows at once than the processor foresees.
inline constexpr int kPrefetchAhead = 64;

HWY_INLINE Floats splat(float value) { return hn::Set(FloatTag(), value); }

/// Empty braces would leave NEON's vectors uninitialised.
template <typename Tag, std::size_t... I>
HWY_INLINE std::array<hn::Vec<Tag>, sizeof...(I)> zeros(Tag tag, std::index_sequence<I...> /*each*/) {
  return {(static_cast<void>(I), hn::Zero(tag))...};
}

template <typename V>
HWY_INLINE float total(V lanes) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<V>(), lanes));
}

template <typename Tag>
HWY_INLINE hn::Vec<Tag> to_floats(Tag tag, hn::Vec<hn::Rebind<Pixel, Tag>> pixels) {
  return hn::ConvertTo(tag, hn::PromoteTo(hn::RebindToSigned<Tag>(), pixels));
}

// A pair is a pixel and its right neighbour in one 32-bit lane.

HWY_INLINE const std::int32_t* as_pairs(const Pixel* pixels) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): gathers copy bytes, whatever the type.
  return reinterpret_cast<const std::int32_t*>(pixels);
}

template <typename Tag>
HWY_INLINE hn::Vec<Tag> gather_pairs(Tag tag, const Pixel* base, hn::Vec<Tag> offsets) {
  return hn::GatherOffset(tag, as_pairs(base), hn::Add(offsets, offsets));
}

/// For blend_pairs: `right` of 2^Bits goes to the right pixel, and the rest to the left.
template <int Bits, typename V>
HWY_INLINE V pair_weights(V right) {
  return hn::Add(hn::Sub(hn::ShiftLeft<16>(right), right), hn::Set(hn::DFromV<V>(), 1 << Bits));
}

template <typename V>
HWY_INLINE V blend_pairs(V pairs, V weights) {
  const hn::DFromV<V> tag;
#if HWY_TARGET == HWY_SCALAR
  const V low = hn::Set(tag, 0xFFFF);
  return hn::Add(hn::Mul(hn::And(pairs, low), hn::And(weights, low)),
                 hn::Mul(hn::ShiftRight<16>(pairs), hn::ShiftRight<16>(weights)));
#else
  const hn::Repartition<Pixel, decltype(tag)> halves;
  V second = hn::Zero(tag);
  const V first = hn::ReorderWidenMulAccumulate(tag, hn::BitCast(halves, pairs), hn::BitCast(halves, weights),
                                                hn::Zero(tag), second);
  return hn::RearrangeToOddPlusEven(first, second);
#endif
}

/// Calls `use(v, x_sums, y_sums, centre)` with the Sobel sums of each row v of a strip of columns. Each row
/// is loaded once and all the arithmetic is 16-bit.
template <int Rows, typename Tag, typename Use>
HWY_INLINE void walk_sobel(Tag tag, ImageView image, int x, int y, const Use& use) {
  // Single vectors, since GCC would pass a struct of them through memory from row to row.
  hn::Vec<Tag> centre;
  hn::Vec<Tag> difference;
  hn::Vec<Tag> binomial;
  const Pixel* next = &image.at(x, y - 1);
  const auto load = [&]() HWY_ATTR {
    const auto left = hn::LoadU(tag, next - 1);
    const auto right = hn::LoadU(tag, next + 1);
    centre = hn::LoadU(tag, next);
    hwy::Prefetch(next + kPrefetchAhead);
    difference = hn::Sub(right, left);
    binomial = hn::Add(hn::Add(left, right), hn::Add(centre, centre));
    next += image.stride;
  };
  load();
  auto upper_differences = difference;
  auto upper_binomial = binomial;
  load();
  upper_differences = hn::Add(upper_differences, difference);
  for (int v = 0; v < Rows; ++v) {
    const auto middle = centre;
    const auto middle_difference = difference;
    const auto middle_binomial = binomial;
    load();
    const auto lower_differences = hn::Add(middle_difference, difference);
    use(v, hn::Add(upper_differences, lower_differences), hn::Sub(binomial, upper_binomial), middle);
    upper_differences = lower_differences;
    upper_binomial = middle_binomial;
  }
}

}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
