#include "kernels/layout.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "kernels/pixel_math.hpp"

namespace nadir::kernels {

int TileGrid::tile_at(Point point) const {
  const float column = (point.x + 0.5F - static_cast<float>(left)) / kTileSide;
  const float row = (point.y + 0.5F - static_cast<float>(top)) / kTileSide;
  const bool inside =
      column >= 0 && column < static_cast<float>(columns) && row >= 0 && row < static_cast<float>(rows);
  return inside ? static_cast<int>(row) * columns + static_cast<int>(column) : -1;
}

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
  grid.columns = (size.width - 2) / kTileSide;
  grid.rows = (size.height - 2) / kTileSide;
  grid.left = (size.width - grid.columns * kTileSide) / 2;
  grid.top = (size.height - grid.rows * kTileSide) / 2;

  for (Level& level : layout.levels) {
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
