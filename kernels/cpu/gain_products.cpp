#include <algorithm>
#include <utility>

#include "kernels/cpu/simd.hpp"
#include "kernels/pixel_math.hpp"

#ifndef HWY_TARGET_INCLUDE  // a batch names itself
#define HWY_TARGET_INCLUDE "kernels/cpu/gain_products.cpp"
#endif
#include <hwy/foreach_target.h>

#include "kernels/cpu/warp-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace nadir::kernels::simd::HWY_NAMESPACE {
namespace {

constexpr std::ptrdiff_t kFloatsPerStrip = std::ptrdiff_t{kColumnSums} * kLanes;
constexpr int kExtraBits = 2;
using Strip = WarpedStrip<kBlockSide, kExtraBits>;

/// A strip's pixels, row by row. They are made 16 bits to the lane, and summed as floats.
// NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): they are filled before they are read.
struct StripPixels {
  using Rows = std::array<Pixel, std::size_t{kBlockSide} * Strip::kWidth>;
  alignas(64) Rows x;
  alignas(64) Rows y;
  alignas(64) Rows centre;
};

HWY_INLINE Floats floats_at(const Pixel* pixels) {
  return to_floats(FloatTag(), hn::LoadU(PixelTag(), pixels));
}

/// Calls `add_row(sums, v)` for each row, on the column sums from `first` on. The language unrolls them,
/// since they stay in registers only while no loop indexes them.
template <typename AddRow, std::size_t... I>
HWY_INLINE void add_rows(float* first, std::index_sequence<I...> /*each*/, const AddRow& add_row) {
  std::array sums{hn::Load(FloatTag(), first + I * kLanes)...};
  for (int v = 0; v < kBlockSide; ++v) add_row(sums, v);
  (hn::Store(sums[I], FloatTag(), first + I * kLanes), ...);
}

/// The vector form of add_pixel, for the floats' width of a strip from column `u`. The sums stay in
/// fixed-point units. It takes two passes, as AVX2 has too few registers for all 18.
template <typename Error>
HWY_INLINE void add_columns(const StripPixels& pixels, int u, const float* row_y, float* column_sums,
                            const Error& error_at) {
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-member-init): the first pass fills them.
  alignas(64) std::array<std::array<std::array<float, kLanes>, 2>, kBlockSide> gradients;
  add_rows(column_sums, std::make_index_sequence<kEx>(), [&](auto& s, int v) HWY_ATTR {
    const Floats gx = floats_at(&pixels.x[v * Strip::kWidth + u]);
    Floats gy = floats_at(&pixels.y[v * Strip::kWidth + u]);
    hn::Store(gx, FloatTag(), gradients[v][0].data());
    hn::Store(gy, FloatTag(), gradients[v][1].data());
    const Floats y = splat(row_y[v]);
    s[0] = hn::MulAdd(gx, gx, s[0]);
    s[3] = hn::MulAdd(gx, gy, s[3]);
    s[7] = hn::MulAdd(gy, gy, s[7]);
    const Floats xy = hn::Mul(gx, y);
    s[1] = hn::MulAdd(gx, xy, s[1]);
    s[2] = hn::MulAdd(xy, xy, s[2]);
    s[4] = hn::MulAdd(xy, gy, s[4]);
    const Floats yy = hn::Mul(gy, y);
    s[5] = hn::MulAdd(xy, yy, s[5]);
    s[8] = hn::MulAdd(gy, yy, s[8]);
    s[9] = hn::MulAdd(yy, yy, s[9]);
    gy = hn::Mul(yy, y);
    s[6] = hn::MulAdd(xy, gy, s[6]);
    s[10] = hn::MulAdd(yy, gy, s[10]);
    s[11] = hn::MulAdd(gy, gy, s[11]);
  });
  add_rows(column_sums + std::ptrdiff_t{kEx} * kLanes, std::make_index_sequence<kColumnSums - kEx>(),
           [&](auto& s, int v) HWY_ATTR {
             const Floats e = error_at(v);
             const Floats y = splat(row_y[v]);
             const Floats ex = hn::Mul(e, hn::Load(FloatTag(), gradients[v][0].data()));
             const Floats ey = hn::Mul(e, hn::Load(FloatTag(), gradients[v][1].data()));
             s = {hn::Add(ex, s[0]),
                  hn::MulAdd(ex, y, s[1]),
                  hn::Add(ey, s[2]),
                  hn::MulAdd(ey, y, s[3]),
                  hn::MulAdd(ey, splat(row_y[kBlockSide + v]), s[4]),
                  hn::MulAdd(e, e, s[5])};
           });
}

template <Prediction Kind>
HWY_INLINE void add_strip(const GainInputs& in, const Warp& warp, int x, int top, const float* row_y,
                          float* column_sums) {
  const Strip::Tag tag;
  StripPixels pixels;
  const ImageView current{&in.current.at(x, top), {}, in.current.stride};
  walk_sobel<kBlockSide>(tag, in.previous, x, top, [&](int v, auto gx, auto gy, auto centre) HWY_ATTR {
    if constexpr (Kind == Prediction::kLinear) {
      hwy::Prefetch(current.row(v) + kPrefetchAhead);
      centre = hn::Sub(hn::LoadU(tag, current.row(v)), centre);
    }
    const int first = v * Strip::kWidth;
    hn::Store(gx, tag, &pixels.x[first]);
    hn::Store(gy, tag, &pixels.y[first]);
    hn::Store(centre, tag, &pixels.centre[first]);
  });
  const auto add = [&](const auto& error_of) HWY_ATTR {
    for (int u = 0; u < Strip::kWidth; u += kLanes) {
      add_columns(pixels, u, row_y, column_sums + u / kLanes * kFloatsPerStrip, [&](int v) HWY_ATTR {
        return error_of(u, v, floats_at(&pixels.centre[v * Strip::kWidth + u]));
      });
    }
  };
  if constexpr (Kind == Prediction::kLinear) {
    add([](int, int, Floats difference) HWY_ATTR { return difference; });
  } else {
    const Strip seen(in.current, warp, x, top);
    const float gain = in.request->gain / (1 << kExtraBits);
    add([&](int u, int v, Floats centre)
            HWY_ATTR { return hn::MulSub(splat(gain), floats_at(seen.row(v) + u), centre); });
  }
}

/// Goes through the rows of blocks, so that memory is read in order at any image size.
template <Prediction Kind>
void add_tiles(const GainInputs& in, float* column_sums) {
  const TileGrid& grid = in.layout->grid;
  const Pinhole pinhole = in.layout->pinhole;
  const Warp warp = pixel_warp(in.request->current_from_previous, pinhole);
  for (int down = in.first_row * grid.side; down < in.end_row * grid.side; down += kBlockSide) {
    const int top = grid.top + down;
    std::array<float, std::size_t{2} * kBlockSide> row_y{};  // and then their squares
    for (int v = 0; v < kBlockSide; ++v) {
      row_y[v] = (static_cast<float>(top + v) - pinhole.centre.y) / pinhole.focal;
      row_y[kBlockSide + v] = row_y[v] * row_y[v];
    }
    const int first_tile = down / grid.side * grid.columns;
    for (int column = 0; column < grid.columns; ++column) {
      if (in.chosen[first_tile + column] == 0) continue;
      for (int u = column * grid.side; u < (column + 1) * grid.side; u += Strip::kWidth)
        add_strip<Kind>(in, warp, grid.left + u, top, row_y.data(),
                        column_sums + u / kLanes * kFloatsPerStrip);
    }
  }
}

PowerSums weight_by_x(const Layout& layout, const float* column_sums) {
  constexpr double kErrorScale = 1 / kStepsPerGrey;
  const float first_x = static_cast<float>(layout.grid.left) - layout.pinhole.centre.x;
  PowerSums result{};
  for (std::ptrdiff_t sum = 0; sum < kColumnSums; ++sum) {
    auto powers = zeros(FloatTag(), std::make_index_sequence<kPowers>());
    for (int u = 0; u < layout.grid.columns * layout.grid.side; u += kLanes) {
      const Floats x = hn::Mul(hn::Add(hn::Iota(FloatTag(), 0), splat(first_x + static_cast<float>(u))),
                               splat(1 / layout.pinhole.focal));
      Floats term = hn::LoadU(FloatTag(), column_sums + u / kLanes * kFloatsPerStrip + sum * kLanes);
      for (Floats& power : powers) {
        power = hn::Add(power, term);
        term = hn::Mul(term, x);
      }
    }
    const double unit = (sum < kEx ? kSobelScale : kErrorScale) * (sum < kEe ? kSobelScale : kErrorScale);
    for (int power = 0; power < powers_needed(static_cast<int>(sum)); ++power) {
      result[kPowers * sum + power] = unit * total(powers[power]);
    }
  }
  return result;
}

PowerSums sum_tiles(const GainInputs& in, float* column_sums) {
  if (in.request->prediction == Prediction::kLinear) {
    add_tiles<Prediction::kLinear>(in, column_sums);
  } else {
    add_tiles<Prediction::kWarped>(in, column_sums);
  }
  return weight_by_x(*in.layout, column_sums);
}

}  // namespace
}  // namespace nadir::kernels::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nadir::kernels::simd {

HWY_EXPORT(sum_tiles);

PowerSums gain_sums(const GainInputs& inputs, std::span<float> scratch) {
  std::ranges::fill(scratch, 0.0F);
  return HWY_DYNAMIC_DISPATCH(sum_tiles)(inputs, scratch.data());
}

}  // namespace nadir::kernels::simd
#endif
