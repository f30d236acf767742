#pragma once

// The Highway kernels. Each runs the best instruction set of the processor it finds itself on.

#include <array>
#include <cstdint>
#include <span>

#include "kernels/layout.hpp"
#include "kernels/power_sums.hpp"
#include "kernels/tile_solver.hpp"

namespace nadir::kernels::simd {

const char* instruction_set();

/// Elements that a `scratch` row needs beyond the input's width.
inline constexpr int kScratchMargin = 4 * kRowAlignment;

void bin(GreyView input, int bin, std::span<std::uint16_t> scratch, View<Pixel> binned);
void remap(ImageView binned, const Remap& remap, View<Pixel> undistorted);
void halve(ImageView fine, View<Pixel> coarse);
void smooth(ImageView from, std::span<Pixel> scratch, View<Pixel> to);

/// A keyframe window, unpacked row after row for as long as the keyframe lasts.
struct KeyWindow {
  using Values = std::array<float, static_cast<std::size_t>(kTileSide) * kTileSide>;

  alignas(64) Values gradient_x{};
  alignas(64) Values gradient_y{};
  alignas(64) Values brightness{};  ///< relative to mid-grey
  KeySums sums{};
  int side = 0;  ///< 0 until unpacked
};

void unpack(ImageView key, Window window, KeyWindow& unpacked);
MatchSums match(const KeyWindow& key, ImageView frame, const Warp& frame_from_window);

struct GainInputs {
  const Layout* layout = nullptr;
  const GainRequest* request = nullptr;
  ImageView previous;
  ImageView current;
};

/// `scratch` holds kColumnSums floats for each pixel column of the grid.
PowerSums gain_sums(const GainInputs& inputs, std::span<float> scratch);

}  // namespace nadir::kernels::simd
