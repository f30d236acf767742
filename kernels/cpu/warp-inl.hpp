// Bilinear sampling under a homography, for each instruction set.
#if defined(NADIR_KERNELS_CPU_WARP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NADIR_KERNELS_CPU_WARP_INL
#undef NADIR_KERNELS_CPU_WARP_INL
#else
#define NADIR_KERNELS_CPU_WARP_INL
#endif

#include <algorithm>
#include <array>

#include "kernels/cpu/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {

/// The image under a warp, for a strip of `Rows` rows that is one vector wide. Any warp, even NaN, reads
/// inside the image's buffer.
template <int Rows>
class WarpedStrip {
 public:
  using Tag = hn::CappedTag<float, Rows>;
  static constexpr int kWidth = static_cast<int>(hn::MaxLanes(Tag()));
  /// Of a row, per fixed-point step.
  static constexpr float kScale = 1 << 14;

  /// The strip's upper left pixel is (x, y) on the warp's near side.
  HWY_INLINE WarpedStrip(ImageView image, const Warp& warp, float x, float y) {
    Warp local = warp;
    for (int i = 0; i < 9; i += 3) local.m[i + 2] += local.m[i] * x + local.m[i + 1] * y;
    Footprint footprint;
    if (!footprint.measure(image, local)) {
      gather(image, local);
    } else if (footprint.rows == 2) {
      pick<2>(image, local, footprint);
    } else if (footprint.rows == 3) {
      pick<3>(image, local, footprint);
    } else {
      pick<0>(image, local, footprint);
    }
  }

  [[nodiscard]] HWY_INLINE hn::Vec<Tag> row(int v) const { return hn::Load(Tag(), &values_[v * kWidth]); }

 private:
  using V = hn::Vec<Tag>;
  using WholeTag = hn::RebindToSigned<Tag>;
  using Picker = PairPicker<WholeTag>;
  static constexpr int kBits = 14;

  static HWY_INLINE V set(float value) { return hn::Set(Tag(), value); }
  static HWY_INLINE V linear(const Warp& warp, int first, V u, V v) {
    return hn::MulAdd(set(warp.m[first + 1]), v, hn::MulAdd(set(warp.m[first]), u, set(warp.m[first + 2])));
  }

  /// Where in the image each of the strip's rows falls. A line's image is a line, so its ends bound it.
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): measure fills the arrays.
  struct Footprint {
    alignas(64) std::array<float, Rows> lefts;
    alignas(64) std::array<float, Rows> tops;
    alignas(64) std::array<std::int32_t, Rows> offsets;
    int rows = 0;  ///< of the image that one row can touch

    /// False near the border, and for a warp that is far from a shift.
    HWY_INLINE bool measure(ImageView image, const Warp& warp) {
      constexpr float kMostRows = 8;
      constexpr float kSlack = 0.01F;  // pixels, for rounding
      const auto [width, height] = image.size;
      V tallest = hn::Zero(Tag());
      V lowest = hn::Zero(Tag());
      for (int first = 0; first < Rows; first += kWidth) {
        const V v = hn::Add(hn::Iota(Tag(), 0), set(static_cast<float>(first)));
        const V last = set(kWidth - 1);
        const V start_scale = hn::Div(set(1), linear(warp, 6, set(0), v));
        const V end_scale = hn::Div(set(1), linear(warp, 6, last, v));
        const V x0 = hn::Mul(linear(warp, 0, set(0), v), start_scale);
        const V y0 = hn::Mul(linear(warp, 3, set(0), v), start_scale);
        const V x1 = hn::Mul(linear(warp, 0, last, v), end_scale);
        const V y1 = hn::Mul(linear(warp, 3, last, v), end_scale);
        const V left = hn::Floor(hn::Sub(x0, set(kSlack)));
        const V top = hn::Floor(hn::Min(y0, y1));
        const V tall = hn::Sub(hn::Max(y0, y1), top);
        // Each comparison fails for NaN, which reaches all four coordinates' sum.
        const auto fits =
            hn::And(hn::And(hn::And(hn::Ge(left, set(0)), hn::Ge(top, set(0))),
                            hn::And(hn::Ge(x1, x0), hn::Lt(x1, set(static_cast<float>(width - 1))))),
                    hn::And(hn::And(hn::Lt(hn::Sub(x1, left), set(Picker::kReach - kSlack)),
                                    hn::Lt(tall, set(kMostRows))),
                            hn::And(hn::Gt(hn::Mul(start_scale, end_scale), set(0)),
                                    hn::Lt(hn::Add(y0, y1), set(2 * static_cast<float>(height))))));
        if (!hn::AllTrue(Tag(), fits)) return false;
        hn::Store(left, Tag(), &lefts[first]);
        hn::Store(top, Tag(), &tops[first]);
        hn::Store(hn::Add(hn::Mul(hn::ConvertTo(WholeTag(), top), hn::Set(WholeTag(), image.stride)),
                          hn::ConvertTo(WholeTag(), left)),
                  WholeTag(), &offsets[first]);
        tallest = hn::Max(tallest, tall);
        lowest = hn::Max(lowest, top);
      }
      rows = static_cast<int>(hn::GetLane(hn::MaxOfLanes(Tag(), tallest))) + 2;
      return hn::AllTrue(Tag(), hn::Le(lowest, set(static_cast<float>(height - rows))));
    }
  };

  /// `Known` is the footprint's rows, or 0 for any number.
  template <int Known>
  HWY_INLINE void pick(ImageView image, const Warp& warp, const Footprint& footprint) {
    // Adding this leaves a number's fixed-point form in the float's low bits.
    constexpr float kRounder = 1.5F * (1 << (23 - kBits));
    const int rows = Known > 0 ? Known : footprint.rows;
    const V u = hn::Iota(Tag(), 0);
    V v = hn::Zero(Tag());
    for (int i = 0; i < Rows; ++i, v = hn::Add(v, set(1))) {
      const V scale = hn::Div(set(1), linear(warp, 6, u, v));
      const V x = hn::MulSub(linear(warp, 0, u, v), scale, set(footprint.lefts[i]));
      V y = hn::MulSub(linear(warp, 3, u, v), scale, set(footprint.tops[i]));
      const auto fixed = hn::BitCast(WholeTag(), hn::Add(x, set(kRounder)));
      const Picker picker(hn::ShiftRight<kBits>(fixed));
      const auto weights = pair_weights<kBits>(hn::And(fixed, hn::Set(WholeTag(), (1 << kBits) - 1)));
      const Pixel* source = image.data + footprint.offsets[i];
      hwy::Prefetch(source + image.stride + kPrefetchAhead);
      V above = hn::ConvertTo(Tag(), blend_pairs(picker(source), weights));
      V value = above;
      for (int r = 1; r < rows; ++r) {
        source += image.stride;
        const V below = hn::ConvertTo(Tag(), blend_pairs(picker(source), weights));
        value = hn::MulAdd(r + 1 < rows ? hn::Min(y, set(1)) : y, hn::Sub(below, above), value);
        y = hn::Max(hn::Sub(y, set(1)), hn::Zero(Tag()));
        above = below;
      }
      hn::Store(value, Tag(), &values_[i * kWidth]);
    }
  }

  HWY_NOINLINE void gather(ImageView image, const Warp& warp) {
    const V u = hn::Iota(Tag(), 0);
    for (int i = 0; i < Rows; ++i) {
      const V v = set(static_cast<float>(i));
      const V scale = hn::Div(set(1), linear(warp, 6, u, v));
      const auto split = [&](int first, int extent, V& fraction) HWY_ATTR {
        const V free = hn::Mul(linear(warp, first, u, v), scale);
        const V inside =
            hn::Min(hn::IfThenElseZero(hn::Gt(free, set(0)), free), set(static_cast<float>(extent - 1)));
        const V whole = hn::Min(hn::Floor(inside), set(static_cast<float>(extent - 2)));
        fraction = hn::Sub(inside, whole);
        return hn::ConvertTo(WholeTag(), whole);
      };
      V right;
      V lower;
      const auto offsets =
          hn::Add(hn::Mul(split(3, image.size.height, lower), hn::Set(WholeTag(), image.stride)),
                  split(0, image.size.width, right));
      const auto weights = pair_weights<kBits>(hn::NearestInt(hn::Mul(right, set(kScale))));
      const V above =
          hn::ConvertTo(Tag(), blend_pairs(gather_pairs(WholeTag(), image.row(0), offsets), weights));
      const V below =
          hn::ConvertTo(Tag(), blend_pairs(gather_pairs(WholeTag(), image.row(1), offsets), weights));
      hn::Store(hn::MulAdd(lower, hn::Sub(below, above), above), Tag(), &values_[i * kWidth]);
    }
  }

  alignas(64) std::array<float, std::size_t{Rows} * kWidth> values_;
};

}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
