#include "kernels/cpu/simd.hpp"
#include "kernels/pixel_math.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/align.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/sampling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

template <std::size_t Count>
HWY_INLINE std::array<float, Count> totals(const std::array<Floats, Count>& lanes) {
  std::array<float, Count> sums{};
  for (std::size_t i = 0; i < Count; ++i) sums[i] = total(lanes[i]);
  return sums;
}

void unpack_window(ImageView key, Window window, KeyWindow& unpacked) {
  const hn::CappedTag<float, kCoarseSide> tag;
  const auto scale = hn::Set(tag, kSobelScale);
  for (int u = 0; u < window.side; u += static_cast<int>(hn::Lanes(tag))) {
    SobelStrip<hn::Rebind<Pixel, decltype(tag)>> strip(key, window.x + u, window.y);
    for (int i = u; i < window.side * window.side; i += window.side) {
      const auto row = strip.next();
      hn::Store(hn::Mul(to_floats(tag, row.x), scale), tag, &unpacked.gradient_x[i]);
      hn::Store(hn::Mul(to_floats(tag, row.y), scale), tag, &unpacked.gradient_y[i]);
      hn::Store(
          hn::MulSub(to_floats(tag, row.centre), hn::Set(tag, 1 / kStepsPerGrey), hn::Set(tag, kMidGrey)),
          tag, &unpacked.brightness[i]);
    }
  }
  std::array<Floats, std::tuple_size_v<KeySums>> s{};
  for (int i = 0; i < window.side * window.side; i += kLanes) {
    const Floats x = hn::Load(FloatTag(), &unpacked.gradient_x[i]);
    const Floats y = hn::Load(FloatTag(), &unpacked.gradient_y[i]);
    const Floats t = hn::Load(FloatTag(), &unpacked.brightness[i]);
    s = {hn::Add(x, s[0]),       hn::Add(y, s[1]),       hn::Add(t, s[2]),
         hn::MulAdd(x, x, s[3]), hn::MulAdd(x, y, s[4]), hn::MulAdd(y, y, s[5]),
         hn::MulAdd(x, t, s[6]), hn::MulAdd(y, t, s[7]), hn::MulAdd(t, t, s[8])};
  }
  unpacked.sums = totals(s);
  unpacked.side = window.side;
}

MatchSums match_window(const KeyWindow& key, ImageView frame, const Warp& frame_from_window) {
  // The side is a power of two, and a vector may span two rows of a coarse window.
  const Ints column_mask = hn::Set(IntTag(), key.side - 1);
  const Floats rows_per_pixel = splat(1 / static_cast<float>(key.side));
  Ints index = hn::Iota(IntTag(), 0);
  std::array<Floats, std::tuple_size_v<MatchSums>> s{};
  for (int i = 0; i < key.side * key.side; i += kLanes) {
    const Floats u = hn::ConvertTo(FloatTag(), hn::And(index, column_mask));
    const Floats v = hn::Mul(hn::ConvertTo(FloatTag(), hn::AndNot(column_mask, index)), rows_per_pixel);
    index = hn::Add(index, hn::Set(IntTag(), kLanes));
    const Floats t = hn::Load(FloatTag(), &key.brightness[i]);
    const Floats e = hn::MulSub(sample(frame, frame_from_window, u, v), splat(1 / kStepsPerGrey),
                                hn::Add(t, splat(kMidGrey)));
    s = {hn::Add(e, s[0]), hn::MulAdd(e, hn::Load(FloatTag(), &key.gradient_x[i]), s[1]),
         hn::MulAdd(e, hn::Load(FloatTag(), &key.gradient_y[i]), s[2]), hn::MulAdd(e, t, s[3]),
         hn::MulAdd(e, e, s[4])};
  }
  return totals(s);
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(unpack_window);
HWY_EXPORT(match_window);

void unpack(ImageView key, Window window, KeyWindow& unpacked) {
  HWY_DYNAMIC_DISPATCH(unpack_window)(key, window, unpacked);
}

MatchSums match(const KeyWindow& key, ImageView frame, const Warp& frame_from_window) {
  return HWY_DYNAMIC_DISPATCH(match_window)(key, frame, frame_from_window);
}

}  // namespace nadir::kernels::simd
#endif
