// Bilinear sampling under a homography, for each instruction set.
#if defined(NADIR_KERNELS_CPU_WARP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NADIR_KERNELS_CPU_WARP_INL
#undef NADIR_KERNELS_CPU_WARP_INL
#else
#define NADIR_KERNELS_CPU_WARP_INL
#endif

#include <algorithm>
#include <array>

#include "kernels/cpu/footprint-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {

/// The image under a warp, for a strip of `Rows` rows that is one vector of 16-bit lanes wide. Its values
/// have `ExtraBits` more than a Pixel. Any warp, even NaN, reads inside the image's buffer.
///
/// Near a shift, lane u takes its four pixels from the few columns after u and the few rows below. So whole
/// rows are loaded and blended, with weights that are 0 or 1 in the lanes that lie further on. A gather would
/// take ten times as long, and NEON has none.
template <int Rows, int ExtraBits = 0>
class WarpedStrip {
 public:
  using Tag = hn::CappedTag<Pixel, Rows>;
  static constexpr int kWidth = static_cast<int>(hn::MaxLanes(Tag()));

  /// The strip's upper left pixel is (x, y) on the warp's near side.
  HWY_INLINE WarpedStrip(ImageView image, const Warp& warp, int x, int y) {
    Warp local = warp;
    for (int i = 0; i < 9; i += 3)
      local.m[i + 2] += local.m[i] * static_cast<float>(x) + local.m[i + 1] * static_cast<float>(y);
    Footprint<Rows, kWidth> footprint;
    if (!footprint.measure(image, local)) {
      gather(image, local);
    } else if (footprint.columns > 3 || footprint.rows > 3) {
      blend<0, 0>(image, footprint);
    } else if (footprint.columns == 2) {
      footprint.rows == 2 ? blend<2, 2>(image, footprint) : blend<2, 3>(image, footprint);
    } else {
      footprint.rows == 2 ? blend<3, 2>(image, footprint) : blend<3, 3>(image, footprint);
    }
  }

  [[nodiscard]] HWY_INLINE const Pixel* row(int v) const { return &values_[v * kWidth]; }

 private:
  using V = hn::Vec<Tag>;

  /// How far each lane lies from pixel `index` towards the next, in 15 bits.
  static HWY_INLINE V weight(V place, int index, int count) {
    constexpr int kOne = 1 << kPlaceBits;
    const hn::RebindToUnsigned<Tag> natural;
    if (index > 0) {
      place =
          hn::BitCast(Tag(), hn::SaturatedSub(hn::BitCast(natural, place), hn::Set(natural, index * kOne)));
    }
    if (index + 2 < count) place = hn::Min(place, hn::Set(Tag(), kOne - 1));
    return hn::ShiftLeft<15 - kPlaceBits>(place);
  }

  template <typename Value>
  static HWY_INLINE V interpolate(V place, int count, const Value& value_at) {
    V last = value_at(0);
    V sum = last;
    for (int i = 1; i < count; ++i) {
      const V next = value_at(i);
      sum = hn::Add(sum, hn::MulFixedPoint15(hn::Sub(next, last), weight(place, i - 1, count)));
      last = next;
    }
    return sum;
  }

  /// The template's arguments are the footprint's, or 0 for any.
  template <int KnownColumns, int KnownRows>
  HWY_INLINE void blend(ImageView image, const Footprint<Rows, kWidth>& footprint) {
    const int columns = KnownColumns > 0 ? KnownColumns : footprint.columns;
    const int rows = KnownRows > 0 ? KnownRows : footprint.rows;
    const V shares = hn::Load(Tag(), footprint.shares.data());
    const V bend = hn::Load(Tag(), footprint.bend.data());
    const auto along = [&](const auto& line, int i) HWY_ATTR {
      return hn::Add(doubled(Tag(), line.starts[i]),
                     hn::MulFixedPoint15(doubled(Tag(), line.rises[i]), shares));
    };
    for (int i = 0; i < Rows; ++i) {
      const V x = hn::Add(along(footprint.x, i), bend);
      const Pixel* source = image.data + footprint.offsets[i];
      hwy::Prefetch(source + image.stride + kPrefetchAhead);
      const V value = interpolate(along(footprint.y, i), rows, [&](int v) HWY_ATTR {
        const Pixel* line = source + std::ptrdiff_t{v} * image.stride;
        return hn::ShiftLeft<ExtraBits>(
            interpolate(x, columns, [&](int u) HWY_ATTR { return hn::LoadU(Tag(), line + u); }));
      });
      hn::Store(value, Tag(), &values_[i * kWidth]);
    }
  }

  HWY_NOINLINE void gather(ImageView image, const Warp& warp) {
    constexpr int kBits = 14;
    const hn::CappedTag<float, kWidth> real;
    const hn::RebindToSigned<decltype(real)> whole;
    const hn::Rebind<Pixel, decltype(real)> pixels;
    using Reals = hn::Vec<decltype(real)>;
    const auto set = [&](auto value) HWY_ATTR { return hn::Set(real, static_cast<float>(value)); };
    for (int i = 0; i < Rows * kWidth; i += static_cast<int>(hn::MaxLanes(real))) {
      const Reals u = hn::Add(hn::Iota(real, 0), set(i % kWidth));
      const Reals v = set(i / kWidth);
      const Reals scale = hn::Div(set(1), linear(warp, 6, u, v));
      const auto split = [&](int first, int extent, Reals& fraction) HWY_ATTR {
        const Reals free = hn::Mul(linear(warp, first, u, v), scale);
        const Reals inside = hn::Min(hn::IfThenElseZero(hn::Gt(free, set(0)), free), set(extent - 1));
        const Reals floor = hn::Min(hn::Floor(inside), set(extent - 2));
        fraction = hn::Sub(inside, floor);
        return hn::ConvertTo(whole, floor);
      };
      Reals right;
      Reals lower;
      const auto offsets = hn::Add(hn::Mul(split(3, image.size.height, lower), hn::Set(whole, image.stride)),
                                   split(0, image.size.width, right));
      const auto weights = pair_weights<kBits>(hn::NearestInt(hn::Mul(right, set(1 << kBits))));
      const Reals above =
          hn::ConvertTo(real, blend_pairs(gather_pairs(whole, image.row(0), offsets), weights));
      const Reals below =
          hn::ConvertTo(real, blend_pairs(gather_pairs(whole, image.row(1), offsets), weights));
      const Reals value =
          hn::Mul(hn::MulAdd(lower, hn::Sub(below, above), above), set(1.0 / (1 << (kBits - ExtraBits))));
      hn::StoreU(hn::DemoteTo(pixels, hn::NearestInt(value)), pixels, &values_[i]);
    }
  }

  alignas(64) std::array<Pixel, std::size_t{Rows} * kWidth> values_;
};

}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
