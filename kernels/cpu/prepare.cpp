#include <algorithm>
#include <limits>
#include <numeric>

#include "kernels/cpu/simd.hpp"
#include "kernels/pixel_math.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/prepare.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/sampling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

using WideTag = hn::CappedTag<Pixel, kRowAlignment>;
using SumTag = hn::Rebind<std::uint16_t, WideTag>;
using Pixels = hn::Vec<WideTag>;
constexpr int kWide = static_cast<int>(hn::MaxLanes(WideTag()));

template <typename Tag>
HWY_INLINE hn::Vec<Tag> pair_sums(Tag tag, const hn::TFromD<Tag>* values) {
  hn::Vec<Tag> even;
  hn::Vec<Tag> odd;
  hn::LoadInterleaved2(tag, values, even, odd);
  return hn::Add(even, odd);
}

void sum_rows(GreyView input, int first_row, int rows, std::uint16_t* sums) {
  // The caller's rows have no padding, so the last vector steps back to end with the row.
  for (int start = 0; start < input.size.width; start += kWide) {
    const int x = std::min(start, input.size.width - kWide);
    auto sum = hn::Zero(SumTag());
    for (int y = first_row; y < first_row + rows; ++y) {
      const auto bytes = hn::LoadU(hn::Rebind<std::uint8_t, SumTag>(), &input.at(x, y));
      sum = hn::Add(sum, hn::PromoteTo(SumTag(), bytes));
    }
    hn::StoreU(sum, SumTag(), sums + x);
  }
}

void bin_rows(GreyView input, int bin, std::uint16_t* sums, View<Pixel> binned) {
  constexpr int kMostSummed = std::numeric_limits<std::uint16_t>::max() / 255;
  const int width = binned.size.width;
  for (int y = 0; y < binned.size.height; ++y) {
    sum_rows(input, y * bin, bin, sums);
    int run = bin;  // sums per output pixel
    for (; run % 2 == 0 && 2 * bin * (bin / run) <= kMostSummed; run /= 2) {
      for (std::ptrdiff_t x = 0; x < width * run / 2; x += kWide) {
        hn::StoreU(pair_sums(SumTag(), sums + 2 * x), SumTag(), sums + x);
      }
    }
    if (run > 1) {
      for (std::ptrdiff_t x = 0; x < width; ++x) {
        binned.row(y)[x] = bin_mean(std::accumulate(sums + x * run, sums + (x + 1) * run, 0), bin);
      }
      continue;
    }
    for (int x = 0; x < width; x += kLanes) {
      const Ints sum = hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<std::uint16_t, IntTag>(), sums + x));
      const Ints mean = hn::NearestInt(hn::Mul(hn::ConvertTo(FloatTag(), sum), splat(bin_scale(bin))));
      hn::StoreU(hn::DemoteTo(PixelTag(), mean), PixelTag(), &binned.at(x, y));
    }
  }
}

void remap_rows(ImageView binned, const Remap& remap, View<Pixel> undistorted) {
  constexpr int kBits = Remap::kWeightBits;
  const auto blend = [](Ints from, Ints to, Ints weight) HWY_ATTR {
    return hn::Add(hn::ShiftLeft<kBits>(from), hn::Mul(weight, hn::Sub(to, from)));
  };
  for (int y = 0; y < binned.size.height; ++y) {
    for (int x = 0; x < binned.size.width; x += kLanes) {
      const int index = y * binned.stride + x;
      const Ints offsets = hn::LoadU(IntTag(), &remap.offsets[index]);
      const Ints weights = hn::LoadU(IntTag(), &remap.weights[index]);
      const Ints right = hn::And(weights, hn::Set(IntTag(), 0xFFFF));
      const PixelPairs above = gather_pairs(binned.row(0), offsets);
      const PixelPairs below = gather_pairs(binned.row(1), offsets);
      const Ints value = blend(blend(above.left, above.right, right), blend(below.left, below.right, right),
                               hn::ShiftRight<16>(weights));
      const Ints rounded = hn::ShiftRight<2 * kBits>(hn::Add(value, hn::Set(IntTag(), 1 << (2 * kBits - 1))));
      hn::StoreU(hn::DemoteTo(PixelTag(), rounded), PixelTag(), &undistorted.at(x, y));
    }
  }
}

HWY_INLINE Pixels quarter(Pixels sum) { return hn::ShiftRight<2>(hn::Add(sum, hn::Set(WideTag(), 2))); }

void halve_rows(ImageView fine, View<Pixel> coarse) {
  for (int y = 0; y < coarse.size.height; ++y) {
    for (int x = 0; x < coarse.size.width; x += kWide) {
      const Pixels sum = hn::Add(pair_sums(WideTag(), &fine.at(2 * x, 2 * y)),
                                 pair_sums(WideTag(), &fine.at(2 * x, 2 * y + 1)));
      hn::StoreU(quarter(sum), WideTag(), &coarse.at(x, y));
    }
  }
}

void binomial(const Pixel* before, const Pixel* centre, const Pixel* after, int count, Pixel* result) {
  for (int x = 0; x < count; x += kWide) {
    const Pixels middle = hn::LoadU(WideTag(), centre + x);
    const Pixels outer = hn::Add(hn::LoadU(WideTag(), before + x), hn::LoadU(WideTag(), after + x));
    hn::StoreU(quarter(hn::Add(outer, hn::Add(middle, middle))), WideTag(), result + x);
  }
}

void smooth_rows(ImageView from, Pixel* scratch, View<Pixel> to) {
  const auto [width, height] = from.size;
  Pixel* row = scratch + 1;
  for (int y = 0; y < height; ++y) {
    binomial(from.row(std::max(y - 1, 0)), from.row(y), from.row(std::min(y + 1, height - 1)), width, row);
    row[-1] = row[0];
    row[width] = row[width - 1];
    binomial(row - 1, row, row + 1, width, to.row(y));
  }
}

const char* target_name() { return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET); }

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(bin_rows);
HWY_EXPORT(remap_rows);
HWY_EXPORT(halve_rows);
HWY_EXPORT(smooth_rows);
HWY_EXPORT(target_name);

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

void bin(GreyView input, int bin, std::span<std::uint16_t> scratch, View<Pixel> binned) {
  HWY_DYNAMIC_DISPATCH(bin_rows)(input, bin, scratch.data(), binned);
}

void remap(ImageView binned, const Remap& remap, View<Pixel> undistorted) {
  HWY_DYNAMIC_DISPATCH(remap_rows)(binned, remap, undistorted);
}

void halve(ImageView fine, View<Pixel> coarse) { HWY_DYNAMIC_DISPATCH(halve_rows)(fine, coarse); }

void smooth(ImageView from, std::span<Pixel> scratch, View<Pixel> to) {
  HWY_DYNAMIC_DISPATCH(smooth_rows)(from, scratch.data(), to);
}

}  // namespace nadir::kernels::simd
#endif
