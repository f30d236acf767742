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

using LaneSums = std::array<Floats, kColumnSums>;
constexpr std::ptrdiff_t kFloatsPerStrip = std::ptrdiff_t{kColumnSums} * kLanes;
constexpr auto kEachSum = std::make_index_sequence<kColumnSums>();

// Unrolled by the language, since the sums stay in registers only while no loop indexes them.
template <std::size_t... I>
HWY_INLINE LaneSums load_sums(const float* from, std::index_sequence<I...> /*each*/) {
  return {hn::LoadU(FloatTag(), from + I * kLanes)...};
}

template <std::size_t... I>
HWY_INLINE void store_sums(const LaneSums& sums, float* to, std::index_sequence<I...> /*each*/) {
  (hn::StoreU(sums[I], FloatTag(), to + I * kLanes), ...);
}

/// The vector form of add_pixel.
HWY_INLINE void add_row(LaneSums& s, Floats gx, Floats gy, Floats e, Floats y) {
  const Floats xy = hn::Mul(gx, y);
  const Floats yy = hn::Mul(gy, y);
  const Floats yyy = hn::Mul(yy, y);
  s = {hn::MulAdd(gx, gx, s[0]),  hn::MulAdd(gx, xy, s[1]),   hn::MulAdd(xy, xy, s[2]),
       hn::MulAdd(gx, gy, s[3]),  hn::MulAdd(gx, yy, s[4]),   hn::MulAdd(xy, yy, s[5]),
       hn::MulAdd(xy, yyy, s[6]), hn::MulAdd(gy, gy, s[7]),   hn::MulAdd(gy, yy, s[8]),
       hn::MulAdd(yy, yy, s[9]),  hn::MulAdd(yy, yyy, s[10]), hn::MulAdd(yyy, yyy, s[11]),
       hn::MulAdd(e, gx, s[12]),  hn::MulAdd(e, xy, s[13]),   hn::MulAdd(e, gy, s[14]),
       hn::MulAdd(e, yy, s[15]),  hn::MulAdd(e, yyy, s[16]),  hn::MulAdd(e, e, s[17])};
}

/// Adds one vector's width of a tile to its columns' sums, which stay in fixed-point units.
template <Prediction Kind>
HWY_INLINE void add_strip(const GainInputs& in, const Warp& warp, int x, int top, const float* row_y,
                          float* column_sums) {
  const auto add_rows = [&](const auto& error_of) HWY_ATTR {
    LaneSums sums = load_sums(column_sums, kEachSum);
    walk_sobel<kTileSide>(PixelTag(), in.previous, x, top,
                          [&](int v, auto gx, auto gy, auto centre) HWY_ATTR {
                            add_row(sums, to_floats(FloatTag(), gx), to_floats(FloatTag(), gy),
                                    error_of(v, centre), splat(row_y[v]));
                          });
    store_sums(sums, column_sums, kEachSum);
  };
  if constexpr (Kind == Prediction::kLinear) {
    const ImageView current{&in.current.at(x, top), {}, in.current.stride};
    add_rows([&](int v, auto centre) HWY_ATTR {
      return to_floats(FloatTag(), hn::Sub(hn::LoadU(PixelTag(), current.row(v)), centre));
    });
  } else {
    using Strip = WarpedStrip<kTileSide>;
    const Strip seen(in.current, warp, static_cast<float>(x), static_cast<float>(top));
    const Floats gain = splat(in.request->gain / Strip::kScale);
    add_rows([&](int v, auto centre)
                 HWY_ATTR { return hn::MulSub(gain, seen.row(v), to_floats(FloatTag(), centre)); });
  }
}

/// Goes tile row by tile row, so that memory is read in order at any image size.
template <Prediction Kind>
void add_tiles(const GainInputs& in, float* column_sums) {
  const TileGrid& grid = in.layout->grid;
  const Pinhole pinhole = in.layout->pinhole;
  const Warp warp = pixel_warp(in.request->current_from_previous, pinhole);
  for (int row = in.first_row; row < in.end_row; ++row) {
    const int top = grid.top + row * kTileSide;
    std::array<float, kTileSide> row_y{};
    for (int v = 0; v < kTileSide; ++v) {
      row_y[v] = (static_cast<float>(top + v) - pinhole.centre.y) / pinhole.focal;
    }
    for (int u = 0; u < grid.columns * kTileSide; u += kLanes) {
      if (in.request->tiles[row * grid.columns + u / kTileSide] == 0) continue;
      add_strip<Kind>(in, warp, grid.left + u, top, row_y.data(), column_sums + u / kLanes * kFloatsPerStrip);
    }
  }
}

PowerSums weight_by_x(const Layout& layout, const float* column_sums) {
  constexpr double kErrorScale = 1 / kStepsPerGrey;
  const float first_x = static_cast<float>(layout.grid.left) - layout.pinhole.centre.x;
  PowerSums result{};
  for (std::ptrdiff_t sum = 0; sum < kColumnSums; ++sum) {
    auto powers = zeros(FloatTag(), std::make_index_sequence<kPowers>());
    for (int u = 0; u < layout.grid.columns * kTileSide; u += kLanes) {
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
