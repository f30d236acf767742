#include "kernels/layout.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <string>

#include "kernels/pixel_math.hpp"

namespace nadir::kernels {
namespace {

constexpr int kLevelsAboveBlock = 2;

int blocks_across_tile(Size size) {
  constexpr double kUsualTiles = 300;
  // The coarsest level is up to six times the blocks smaller.
  const int most = std::max(std::min(size.width, size.height) / (3 * kSmallestSide / 2), 1);
  const double nearest = std::round(std::sqrt(1.0 * size.width * size.height / kUsualTiles) / kBlockSide);
  return std::clamp(static_cast<int>(nearest), 1, most);
}

}  // namespace

Layout make_layout(Size input, int bin, Pinhole pinhole) {
  if (bin < 1 || bin > kLargestBin || std::min(input.width, input.height) / bin < kSmallestSide) {
    throw std::invalid_argument("a " + std::to_string(input.width) + "x" + std::to_string(input.height) +
                                " image binned by " + std::to_string(bin) + " leaves less than " +
                                std::to_string(kSmallestSide) + " pixels a side");
  }
  Layout layout;
  layout.input = input;
  layout.bin = bin;
  layout.pinhole = pinhole;

  Size size{input.width / bin, input.height / bin};
  TileGrid& grid = layout.grid;
  const int blocks = blocks_across_tile(size);
  grid.side = blocks * kBlockSide;
  grid.columns = (size.width - 2) / grid.side;
  grid.rows = (size.height - 2) / grid.side;
  grid.left = (size.width - grid.columns * grid.side) / 2;
  grid.top = (size.height - grid.rows * grid.side) / 2;

  // The blocks' logarithm, rounded.
  while ((2 << layout.block_level) <= 3 * blocks / 2) ++layout.block_level;
  layout.level_count = layout.block_level + 1 + kLevelsAboveBlock;
  for (Level& level : std::span(layout.levels).first(layout.level_count)) {
    const int stride = (size.width + kRowAlignment - 1) / kRowAlignment * kRowAlignment;
    level = {size, stride, layout.pyramid_pixels};
    layout.pyramid_pixels += level.pixels();
    size = {size.width / 2, size.height / 2};
  }
  return layout;
}

Remap make_remap(const Layout& layout, const std::function<Point(Point)>& binned_from_working) {
  const Level& level = layout.levels[0];
  const auto quantise = [](float fraction) {
    return static_cast<std::int32_t>(std::lround(fraction * (1 << Remap::kWeightBits)));
  };
  Remap remap;
  remap.offsets.resize(static_cast<std::size_t>(level.stride) * level.size.height);
  remap.weights.resize(remap.offsets.size());
  for (int y = 0; y < level.size.height; ++y) {
    for (int x = 0; x < level.size.width; ++x) {
      const Tap tap = tap_at(binned_from_working({static_cast<float>(x), static_cast<float>(y)}), level.size);
      const int index = y * level.stride + x;
      remap.offsets[index] = tap.y * level.stride + tap.x;
      remap.weights[index] = quantise(tap.right) | (quantise(tap.lower) << 16);
    }
  }
  return remap;
}

}  // namespace nadir::kernels
