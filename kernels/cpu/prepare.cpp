#include <algorithm>
#include <limits>
#include <numeric>

#include "kernels/cpu/simd.hpp"
#include "kernels/pixel_math.hpp"

#ifndef HWY_TARGET_INCLUDE  // a batch names itself
#define HWY_TARGET_INCLUDE "kernels/cpu/prepare.cpp"
#endif
#include <hwy/foreach_target.h>

#include "kernels/cpu/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

using WideTag = hn::CappedTag<Pixel, kRowAlignment>;
using SumTag = hn::Rebind<std::uint16_t, WideTag>;
using Pixels = hn::Vec<WideTag>;
constexpr int kWide = static_cast<int>(hn::MaxLanes(WideTag()));

/// Of each two neighbours.
HWY_INLINE hn::Vec<SumTag> byte_sums(const std::uint8_t* bytes) {
#if HWY_TARGET == HWY_SCALAR
  return hn::Set(SumTag(), bytes[0] + bytes[1]);
#else
  constexpr int kAhead = 2048;  // a camera's frame is in no cache yet
  hwy::Prefetch(bytes + kAhead);
  const auto both = hn::BitCast(SumTag(), hn::LoadU(hn::Repartition<std::uint8_t, SumTag>(), bytes));
  return hn::Add(hn::ShiftRight<8>(both), hn::And(both, hn::Set(SumTag(), 0xFF)));
#endif
}

template <typename Tag>
HWY_INLINE hn::Vec<Tag> pair_sums(Tag tag, const hn::TFromD<Tag>* values) {
  hn::Vec<Tag> even;
  hn::Vec<Tag> odd;
  hn::LoadInterleaved2(tag, values, even, odd);
  return hn::Add(even, odd);
}

void sum_rows(GreyView input, int first_row, int rows, std::uint16_t* sums) {
  // A camera's frame is in no cache yet, and the processor does not foresee several rows at once.
  const int ahead = first_row + 2 * rows <= input.size.height ? rows : 0;
  // The caller's rows have no padding, so the last vector steps back to end with the row.
  for (int start = 0; start < input.size.width; start += kWide) {
    const int x = std::min(start, input.size.width - kWide);
    auto sum = hn::Zero(SumTag());
    for (int y = first_row; y < first_row + rows; ++y) {
      hwy::Prefetch(&input.at(x, y + ahead));
      const auto bytes = hn::LoadU(hn::Rebind<std::uint8_t, SumTag>(), &input.at(x, y));
      sum = hn::Add(sum, hn::PromoteTo(SumTag(), bytes));
    }
    hn::StoreU(sum, SumTag(), sums + x);
  }
}

/// For a bin of one.
void widen_row(const std::uint8_t* input, int width, Pixel* row) {
  for (int start = 0; start < width; start += kWide) {
    const int x = std::min(start, width - kWide);
    const Pixels grey = hn::PromoteTo(WideTag(), hn::LoadU(hn::Rebind<std::uint8_t, WideTag>(), input + x));
    hn::StoreU(hn::Mul(grey, hn::Set(WideTag(), static_cast<Pixel>(kStepsPerGrey))), WideTag(), row + x);
  }
}

/// For a bin of two.
void bin_pairs(const std::uint8_t* upper, const std::uint8_t* lower, int width, Pixel* row) {
  for (int start = 0; start < width; start += kWide) {
    const std::ptrdiff_t x = std::min(start, width - kWide);
    const Pixels sum = hn::BitCast(WideTag(), hn::Add(byte_sums(upper + 2 * x), byte_sums(lower + 2 * x)));
    hn::StoreU(hn::Mul(sum, hn::Set(WideTag(), static_cast<Pixel>(kStepsPerGrey / 4))), WideTag(), row + x);
  }
}

void bin_one_row(GreyView input, int bin, int y, std::uint16_t* sums, View<Pixel> binned) {
  constexpr int kMostSummed = std::numeric_limits<std::uint16_t>::max() / 255;
  const int width = binned.size.width;
  if (bin == 1) {
    widen_row(input.row(y), width, binned.row(y));
    return;
  }
  if (bin == 2) {
    bin_pairs(input.row(2 * y), input.row(2 * y + 1), width, binned.row(y));
    return;
  }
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
    return;
  }
  for (int x = 0; x < width; x += kLanes) {
    const Ints sum = hn::PromoteTo(IntTag(), hn::LoadU(hn::Rebind<std::uint16_t, IntTag>(), sums + x));
    const Ints mean = hn::NearestInt(hn::Mul(hn::ConvertTo(FloatTag(), sum), splat(bin_scale(bin))));
    hn::StoreU(hn::DemoteTo(PixelTag(), mean), PixelTag(), &binned.at(x, y));
  }
}

HWY_INLINE Pixels quarter(Pixels sum) { return hn::ShiftRight<2>(hn::Add(sum, hn::Set(WideTag(), 2))); }

void halve_one_row(ImageView fine, int y, std::span<Pixel> coarse) {
  for (int x = 0; x < std::ssize(coarse); x += kWide) {
    const Pixels sum = hn::Add(pair_sums(WideTag(), &fine.at(2 * x, 2 * y)),
                               pair_sums(WideTag(), &fine.at(2 * x, 2 * y + 1)));
    hn::StoreU(quarter(sum), WideTag(), &coarse[x]);
  }
}

void binomial(const Pixel* before, const Pixel* centre, const Pixel* after, int count, Pixel* result) {
  for (int x = 0; x < count; x += kWide) {
    const Pixels middle = hn::LoadU(WideTag(), centre + x);
    const Pixels outer = hn::Add(hn::LoadU(WideTag(), before + x), hn::LoadU(WideTag(), after + x));
    hn::StoreU(quarter(hn::Add(outer, hn::Add(middle, middle))), WideTag(), result + x);
  }
}

void smooth_one_row(const Pixel* above, const Pixel* middle, const Pixel* below, Pixel* scratch,
                    std::span<Pixel> to) {
  const auto width = static_cast<int>(to.size());
  Pixel* row = scratch + 1;
  binomial(above, middle, below, width, row);
  row[-1] = row[0];
  row[width] = row[width - 1];
  binomial(row - 1, row, row + 1, width, to.data());
}

const char* target_name() { return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET); }

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(bin_one_row);
HWY_EXPORT(halve_one_row);
HWY_EXPORT(smooth_one_row);
HWY_EXPORT(target_name);

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

void bin_row(GreyView input, int bin, int y, std::span<std::uint16_t> scratch, View<Pixel> binned) {
  HWY_DYNAMIC_DISPATCH(bin_one_row)(input, bin, y, scratch.data(), binned);
}

void halve_row(ImageView fine, int y, std::span<Pixel> coarse) {
  HWY_DYNAMIC_DISPATCH(halve_one_row)(fine, y, coarse);
}

void smooth_row(const Pixel* above, const Pixel* middle, const Pixel* below, Pixel* scratch,
                std::span<Pixel> to) {
  HWY_DYNAMIC_DISPATCH(smooth_one_row)(above, middle, below, scratch, to);
}

}  // namespace nadir::kernels::simd
#endif
