// Vector forms of pixel_math.hpp. Highway includes this once for each instruction set, hence the toggle.
#if defined(NADIR_KERNELS_CPU_SAMPLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NADIR_KERNELS_CPU_SAMPLING_INL
#undef NADIR_KERNELS_CPU_SAMPLING_INL
#else
#define NADIR_KERNELS_CPU_SAMPLING_INL
#endif

#include <hwy/highway.h>

#include "kernels/layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// A vector is never wider than a tile's row.
using FloatTag = hn::CappedTag<float, kTileSide>;
using IntTag = hn::Rebind<std::int32_t, FloatTag>;
using PixelTag = hn::Rebind<Pixel, FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(FloatTag()));

HWY_INLINE Floats splat(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE float total(Floats lanes) { return hn::GetLane(hn::SumOfLanes(FloatTag(), lanes)); }

template <typename Tag>
HWY_INLINE hn::Vec<Tag> to_floats(Tag tag, hn::Vec<hn::Rebind<Pixel, Tag>> pixels) {
  return hn::ConvertTo(tag, hn::PromoteTo(hn::RebindToSigned<Tag>(), pixels));
}

struct PixelPairs {
  Ints left;
  Ints right;
};

/// One 32-bit gather fetches a pixel and its right neighbour.
HWY_INLINE PixelPairs gather_pairs(const Pixel* base, Ints offsets) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): gathers copy bytes, whatever the type.
  const auto* pairs = reinterpret_cast<const std::int32_t*>(base);
  const Ints both = hn::GatherOffset(IntTag(), pairs, hn::Add(offsets, offsets));
  return {hn::And(both, hn::Set(IntTag(), 0xFFFF)), hn::ShiftRight<16>(both)};
}

/// The image at warp(x, y), in fixed-point steps. Any warp, even NaN, reads inside the image.
HWY_INLINE Floats sample(ImageView image, const Warp& warp, Floats x, Floats y) {
  const auto row = [&](int i) HWY_ATTR {
    return hn::MulAdd(splat(warp.m[i + 1]), y, hn::MulAdd(splat(warp.m[i]), x, splat(warp.m[i + 2])));
  };
  const Floats scale = hn::Div(splat(1), row(6));
  const auto split = [&](Floats numerator, int extent, Floats& fraction) HWY_ATTR {
    const Floats free = hn::Mul(numerator, scale);
    const Floats inside =
        hn::Min(hn::IfThenElseZero(hn::Gt(free, splat(0)), free), splat(static_cast<float>(extent - 1)));
    const Floats whole = hn::Min(hn::Floor(inside), splat(static_cast<float>(extent - 2)));
    fraction = hn::Sub(inside, whole);
    return hn::ConvertTo(IntTag(), whole);
  };
  Floats right;
  Floats lower;
  const Ints left = split(row(0), image.size.width, right);
  const Ints top = split(row(3), image.size.height, lower);
  const Ints offsets = hn::Add(hn::Mul(top, hn::Set(IntTag(), image.stride)), left);
  const auto blend = [&](const Pixel* base) HWY_ATTR {
    const PixelPairs pairs = gather_pairs(base, offsets);
    return hn::MulAdd(right, hn::ConvertTo(FloatTag(), hn::Sub(pairs.right, pairs.left)),
                      hn::ConvertTo(FloatTag(), pairs.left));
  };
  const Floats above = blend(image.row(0));
  return hn::MulAdd(lower, hn::Sub(blend(image.row(1)), above), above);
}

/// Sobel sums down a strip of columns. Each row is loaded once and all the arithmetic is 16-bit.
template <typename Tag>
class SobelStrip {
 public:
  using Pixels = hn::Vec<Tag>;
  struct Sums {
    Pixels x;
    Pixels y;
    Pixels centre;
  };

  HWY_INLINE SobelStrip(ImageView image, int x, int y)
      : next_(&image.at(x, y - 1)), stride_(image.stride), above_(load()), middle_(load()) {}

  HWY_INLINE Sums next() {
    const Row below = load();
    const Sums sums{hn::Add(hn::Add(above_.difference, below.difference),
                            hn::Add(middle_.difference, middle_.difference)),
                    hn::Sub(below.binomial, above_.binomial), middle_.centre};
    above_ = middle_;
    middle_ = below;
    return sums;
  }

 private:
  struct Row {
    Pixels difference;
    Pixels binomial;
    Pixels centre;
  };

  HWY_INLINE Row load() {
    const Pixels left = hn::LoadU(Tag(), next_ - 1);
    const Pixels centre = hn::LoadU(Tag(), next_);
    const Pixels right = hn::LoadU(Tag(), next_ + 1);
    next_ += stride_;
    return {hn::Sub(right, left), hn::Add(hn::Add(left, right), hn::Add(centre, centre)), centre};
  }

  const Pixel* next_;
  std::ptrdiff_t stride_;
  Row above_;
  Row middle_;
};

}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
