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

/// A sum of products of 16-bit lanes. It holds eight of a difference of pixels and a Sobel sum between
/// flushes.
template <typename Tag>
class ProductSum {
 public:
  // GCC would compile an implicit one for the baseline.
  HWY_INLINE ProductSum() : first_(hn::Zero(WholeTag())), second_(first_), sum_(hn::Zero(RealTag())) {}

  HWY_INLINE void add(hn::Vec<Tag> a, hn::Vec<Tag> b) {
#if HWY_TARGET == HWY_SCALAR
    first_ = hn::Add(first_, hn::Mul(hn::PromoteTo(WholeTag(), a), hn::PromoteTo(WholeTag(), b)));
#else
    first_ = hn::ReorderWidenMulAccumulate(WholeTag(), a, b, first_, second_);
#endif
  }
  HWY_INLINE void flush() {
    sum_ = hn::Add(sum_, hn::ConvertTo(RealTag(), hn::Add(first_, second_)));
    first_ = second_ = hn::Zero(WholeTag());
  }
  [[nodiscard]] HWY_INLINE float value() const { return total(sum_); }

 private:
  using WholeTag = hn::CappedTag<std::int32_t, (hn::MaxLanes(Tag()) + 1) / 2>;
  using RealTag = hn::Rebind<float, WholeTag>;

  hn::Vec<WholeTag> first_;
  hn::Vec<WholeTag> second_;
  hn::Vec<RealTag> sum_;
};

template <int Side>
KeySums sum_key(ImageView key, Window window) {
  using Tag = typename WarpedStrip<Side>::Tag;
  std::array<ProductSum<Tag>, std::tuple_size_v<KeySums>> s{};
  const auto one = hn::Set(Tag(), 1);
  for (int v = 0; v < window.side; v += Side) {
    for (int u = 0; u < window.side; u += WarpedStrip<Side>::kWidth) {
      walk_sobel<Side>(Tag(), key, window.x + u, window.y + v,
                       [&](int, auto x, auto y, auto centre) HWY_ATTR {
                         const auto t = hn::Sub(centre, hn::Set(Tag(), kMiddle));
                         const auto add = [](auto& sum, auto a, auto b) HWY_ATTR {
                           sum.add(a, b);
                           sum.flush();  // two squares of Sobel sums fill it
                         };
                         add(s[0], x, one), add(s[1], y, one), add(s[2], t, one);
                         add(s[3], x, x), add(s[4], x, y), add(s[5], y, y);
                         add(s[6], x, t), add(s[7], y, t), add(s[8], t, t);
                       });
    }
  }
  constexpr float kG = kSobelScale;
  return {kG * s[0].value(),         kG * s[1].value(),         kGrey * s[2].value(),
          kG * kG * s[3].value(),    kG * kG * s[4].value(),    kG * kG * s[5].value(),
          kG * kGrey * s[6].value(), kG * kGrey * s[7].value(), kGrey * kGrey * s[8].value()};
}

template <int Side>
MatchSums sum_match(ImageView key, Window window, ImageView frame, const Warp& frame_from_window) {
  using Strip = WarpedStrip<Side>;
  using Tag = typename Strip::Tag;
  ProductSum<Tag> e;
  ProductSum<Tag> ex;
  ProductSum<Tag> ey;
  ProductSum<Tag> et;
  ProductSum<Tag> ee;
  for (int top = 0; top < window.side; top += Side) {
    for (int u = 0; u < window.side; u += Strip::kWidth) {
      const Strip seen(frame, frame_from_window, u, top);
      walk_sobel<Side>(Tag(), key, window.x + u, window.y + top,
                       [&](int v, auto x, auto y, auto centre) HWY_ATTR {
                         const auto error = hn::Sub(hn::Load(Tag(), seen.row(v)), centre);
                         e.add(error, hn::Set(Tag(), 1));
                         ex.add(error, x);
                         ey.add(error, y);
                         et.add(error, hn::Sub(centre, hn::Set(Tag(), kMiddle)));
                         ee.add(error, error);
                         if (v % 4 == 3) ex.flush(), ey.flush();
                       });
      e.flush(), et.flush(), ee.flush();
    }
  }
  return {kGrey * e.value(), kGrey * kSobelScale * ex.value(), kGrey * kSobelScale * ey.value(),
          kGrey * kGrey * et.value(), kGrey * kGrey * ee.value()};
}

KeySums key_window(ImageView key, Window window) {
  return window.side == kCoarseSide ? sum_key<kCoarseSide>(key, window) : sum_key<kBlockSide>(key, window);
}

MatchSums match_window(ImageView key, Window window, ImageView frame, const Warp& frame_from_window) {
  return window.side == kCoarseSide ? sum_match<kCoarseSide>(key, window, frame, frame_from_window)
                                    : sum_match<kBlockSide>(key, window, frame, frame_from_window);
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
