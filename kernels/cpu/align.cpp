#include "kernels/cpu/simd.hpp"
#include "kernels/pixel_math.hpp"

#ifndef HWY_TARGET_INCLUDE  // a batch names itself
#define HWY_TARGET_INCLUDE "kernels/cpu/align.cpp"
#endif
#include <hwy/foreach_target.h>

#include "kernels/cpu/warp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

// The sums are formed in fixed-point units. Taking the gradients anew from the keyframe each time is quicker
// than fetching stored ones, which are three to six times the bytes.
constexpr float kGrey = 1 / kStepsPerGrey;
constexpr auto kMiddle = static_cast<Pixel>(kMidGrey * kStepsPerGrey);

template <int Side>
KeySums sum_key(ImageView key, Window window) {
  using Tag = hn::CappedTag<float, Side>;
  const hn::Rebind<Pixel, Tag> pixels;
  auto s = zeros(Tag(), std::make_index_sequence<std::tuple_size_v<KeySums>>());
  for (int u = 0; u < Side; u += WarpedStrip<Side>::kWidth) {
    walk_sobel<Side>(pixels, key, window.x + u, window.y, [&](int, auto gx, auto gy, auto centre) HWY_ATTR {
      const auto x = to_floats(Tag(), gx);
      const auto y = to_floats(Tag(), gy);
      const auto t = to_floats(Tag(), hn::Sub(centre, hn::Set(pixels, kMiddle)));
      s = {hn::Add(x, s[0]),       hn::Add(y, s[1]),       hn::Add(t, s[2]),
           hn::MulAdd(x, x, s[3]), hn::MulAdd(x, y, s[4]), hn::MulAdd(y, y, s[5]),
           hn::MulAdd(x, t, s[6]), hn::MulAdd(y, t, s[7]), hn::MulAdd(t, t, s[8])};
    });
  }
  constexpr float kG = kSobelScale;
  return {kG * total(s[0]),         kG * total(s[1]),         kGrey * total(s[2]),
          kG * kG * total(s[3]),    kG * kG * total(s[4]),    kG * kG * total(s[5]),
          kG * kGrey * total(s[6]), kG * kGrey * total(s[7]), kGrey * kGrey * total(s[8])};
}

template <int Side>
MatchSums sum_match(ImageView key, Window window, ImageView frame, const Warp& frame_from_window) {
  using Strip = WarpedStrip<Side>;
  using Tag = typename Strip::Tag;
  const hn::Rebind<Pixel, Tag> pixels;
  auto s = zeros(Tag(), std::make_index_sequence<std::tuple_size_v<MatchSums>>());
  for (int u = 0; u < Side; u += Strip::kWidth) {
    const Strip seen(frame, frame_from_window, static_cast<float>(u), 0);
    walk_sobel<Side>(pixels, key, window.x + u, window.y, [&](int v, auto gx, auto gy, auto centre) HWY_ATTR {
      const auto grey = to_floats(Tag(), centre);
      const auto e = hn::MulSub(seen.row(v), hn::Set(Tag(), 1 / Strip::kScale), grey);
      s = {hn::Add(e, s[0]), hn::MulAdd(e, to_floats(Tag(), gx), s[1]),
           hn::MulAdd(e, to_floats(Tag(), gy), s[2]),
           hn::MulAdd(e, hn::Sub(grey, hn::Set(Tag(), kMiddle)), s[3]), hn::MulAdd(e, e, s[4])};
    });
  }
  return {kGrey * total(s[0]), kGrey * kSobelScale * total(s[1]), kGrey * kSobelScale * total(s[2]),
          kGrey * kGrey * total(s[3]), kGrey * kGrey * total(s[4])};
}

KeySums key_window(ImageView key, Window window) {
  return window.side == kTileSide ? sum_key<kTileSide>(key, window) : sum_key<kCoarseSide>(key, window);
}

MatchSums match_window(ImageView key, Window window, ImageView frame, const Warp& frame_from_window) {
  return window.side == kTileSide ? sum_match<kTileSide>(key, window, frame, frame_from_window)
                                  : sum_match<kCoarseSide>(key, window, frame, frame_from_window);
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(key_window);
HWY_EXPORT(match_window);

KeySums key_sums(ImageView key, Window window) { return HWY_DYNAMIC_DISPATCH(key_window)(key, window); }

MatchSums match_sums(ImageView key, Window window, ImageView frame, const Warp& frame_from_window) {
  return HWY_DYNAMIC_DISPATCH(match_window)(key, window, frame, frame_from_window);
}

}  // namespace nadir::kernels::simd
#endif
