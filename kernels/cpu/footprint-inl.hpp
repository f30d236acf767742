// Where a strip of pixels falls under a homography, for each instruction set.
#if defined(NADIR_KERNELS_CPU_FOOTPRINT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NADIR_KERNELS_CPU_FOOTPRINT_INL
#undef NADIR_KERNELS_CPU_FOOTPRINT_INL
#else
#define NADIR_KERNELS_CPU_FOOTPRINT_INL
#endif

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/cpu/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {

/// Places within a footprint have this many bits after the point, and lie below 8.
inline constexpr int kPlaceBits = 12;

/// One row of the warp's matrix times (u, v, 1).
template <typename V>
HWY_INLINE V linear(const Warp& warp, int first, V u, V v) {
  const hn::DFromV<V> tag;
  return hn::MulAdd(hn::Set(tag, warp.m[first + 1]), v,
                    hn::MulAdd(hn::Set(tag, warp.m[first]), u, hn::Set(tag, warp.m[first + 2])));
}

/// Fills 16-bit lanes from a number that has the same value in both halves, which takes only a load.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> doubled(Tag tag, std::int32_t halves) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(tag, static_cast<Pixel>(halves));
#else
  return hn::BitCast(tag, hn::Set(hn::Repartition<std::int32_t, Tag>(), halves));
#endif
}

/// A line's image is a line, so pixel u of row v lies at offsets[v] + u + (start + rise * share + bend) in x,
/// and likewise in y without u and the bend.
template <int Rows, int Width>
// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): measure fills the arrays.
struct Footprint {
  /// For each row; see doubled.
  struct Lines {
    alignas(64) std::array<std::int32_t, Rows> starts;
    alignas(64) std::array<std::int32_t, Rows> rises;
  };
  Lines x;
  Lines y;
  alignas(64) std::array<std::int32_t, Rows> offsets;
  // For each lane.
  alignas(64) std::array<Pixel, Width> shares;  ///< of the way along the row, in 15 bits
  alignas(64) std::array<Pixel, Width> bend;    ///< what perspective does to u
  // Of the image, those that one lane can touch.
  int columns = 0;
  int rows = 0;

  /// False near the border, and for a warp that is far from a shift.
  HWY_INLINE bool measure(ImageView image, const Warp& warp) {
    constexpr float kLargestError = 0.002F;  // pixels, of taking the middle row's shares for all
    constexpr float kLargestTaper = 0.1F;
    constexpr float kRounding = 0.002F;  // pixels
    constexpr float kLargestPlace = 7;
    const float inverse_depth = 1 / warp.depth(0, (Rows - 1) / 2.0F);
    const float taper = warp.m[6] * kLast * inverse_depth;
    const float lean = warp.m[7] * Rows * inverse_depth;
    const bool is_gentle = std::abs(taper) < kLargestTaper && std::abs(lean) < kLargestTaper &&
                           std::abs(taper * lean) * kLast / 8 < kLargestError;
    if (!is_gentle) return false;
    share_out(taper);

    const V zero = hn::Zero(Tag());
    const V slack = set(kRounding + std::abs(taper) * (kLast / 3.5F));
    V widest = zero;
    V tallest = zero;
    V lowest = zero;
    for (int first = 0; first < Rows; first += static_cast<int>(hn::MaxLanes(Tag()))) {
      const V v = hn::Add(hn::Iota(Tag(), 0), set(static_cast<float>(first)));
      const V start_scale = hn::Div(set(1), linear(warp, 6, zero, v));
      const V end_scale = hn::Div(set(1), linear(warp, 6, set(kLast), v));
      const V x0 = hn::Mul(linear(warp, 0, zero, v), start_scale);
      const V y0 = hn::Mul(linear(warp, 3, zero, v), start_scale);
      const V x1 = hn::MulSub(linear(warp, 0, set(kLast), v), end_scale, set(kLast));
      const V y1 = hn::Mul(linear(warp, 3, set(kLast), v), end_scale);
      const V left = hn::Floor(hn::Sub(hn::Min(x0, x1), slack));
      const V top = hn::Floor(hn::Sub(hn::Min(y0, y1), set(kRounding)));
      const V right = hn::Add(hn::Max(x0, x1), slack);
      const V bottom = hn::Add(hn::Max(y0, y1), set(kRounding));
      // Each comparison fails for NaN, which reaches the sum.
      const V sum = hn::Add(hn::Add(x0, x1), hn::Add(y0, y1));
      const auto fits = hn::And(hn::And(hn::Ge(hn::Min(left, top), zero), hn::Lt(sum, set(1e6))),
                                hn::Lt(right, set(static_cast<float>(image.size.width - Width))));
      if (!hn::AllTrue(Tag(), fits)) return false;
      store(x, first, hn::Sub(x0, left), hn::Sub(x1, x0));
      store(y, first, hn::Sub(y0, top), hn::Sub(y1, y0));
      hn::Store(hn::Add(hn::Mul(hn::ConvertTo(WholeTag(), top), hn::Set(WholeTag(), image.stride)),
                        hn::ConvertTo(WholeTag(), left)),
                WholeTag(), &offsets[first]);
      widest = hn::Max(widest, hn::Sub(right, left));
      tallest = hn::Max(tallest, hn::Sub(bottom, top));
      lowest = hn::Max(lowest, top);
    }
    if (!hn::AllTrue(Tag(), hn::Lt(hn::Max(widest, tallest), set(kLargestPlace)))) return false;
    columns = static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag(), widest))) + 2;
    rows = static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag(), tallest))) + 2;
    return hn::AllTrue(Tag(), hn::Le(lowest, set(static_cast<float>(image.size.height - rows))));
  }

 private:
  using Tag = hn::CappedTag<float, Width>;
  using WholeTag = hn::RebindToSigned<Tag>;
  using V = hn::Vec<Tag>;
  static constexpr float kLast = Width - 1;

  static HWY_INLINE V set(float value) { return hn::Set(Tag(), value); }

  /// `taper` is by how much the depth grows along the row, relatively.
  HWY_INLINE void share_out(float taper) {
    const hn::Rebind<Pixel, Tag> pixels;
    for (int first = 0; first < Width; first += static_cast<int>(hn::MaxLanes(Tag()))) {
      const V u = hn::Add(hn::Iota(Tag(), 0), set(static_cast<float>(first)));
      const V share =
          hn::Div(hn::Mul(u, set(1 + taper)), hn::MulAdd(u, set(taper), set(std::max(kLast, 1.0F))));
      const V moved = hn::MulSub(share, set(kLast), u);
      hn::Store(hn::DemoteTo(pixels, hn::NearestInt(hn::Mul(share, set(1 << 15)))), pixels, &shares[first]);
      hn::Store(hn::DemoteTo(pixels, hn::NearestInt(hn::Mul(moved, set(1 << kPlaceBits)))), pixels,
                &bend[first]);
    }
  }

  static HWY_INLINE void store(Lines& lines, int first, V start, V rise) {
    const auto twice = [](V place) HWY_ATTR {
      // Adding this leaves a number's fixed-point form in the float's low bits.
      constexpr float kRounder = 1.5F * (1 << (23 - kPlaceBits));
      const hn::RebindToUnsigned<Tag> natural;
      const auto high = hn::ShiftLeft<16>(hn::BitCast(natural, hn::Add(place, set(kRounder))));
      return hn::BitCast(WholeTag(), hn::Or(high, hn::ShiftRight<16>(high)));
    };
    hn::Store(twice(start), WholeTag(), &lines.starts[first]);
    hn::Store(twice(rise), WholeTag(), &lines.rises[first]);
  }
};

}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
