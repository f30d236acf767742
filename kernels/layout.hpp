#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "kernels/image.hpp"

namespace nadir::kernels {

inline constexpr int kMostLevels = 8;
/// The kernels work on blocks of this side. A tile is one of them, or in a large image a square of them.
inline constexpr int kBlockSide = 16;
/// The coarsest level must hold an alignment window and its Sobel border.
inline constexpr int kSmallestSide = 40;
/// Column sums of a bin must fit 16 bits.
inline constexpr int kLargestBin = 256;
/// Rows are padded to a multiple of this, so that vector loops need no tail.
inline constexpr int kRowAlignment = 32;

/// A tile's upper left pixel.
struct Corner {
  int x = 0;
  int y = 0;
};

/// Whole tiles, centred in the image, with at least the one pixel around them that Sobel needs. They grow
/// with the image, so that only the kernels have more to do in a larger one.
struct TileGrid {
  int side = kBlockSide;
  int columns = 0;
  int rows = 0;
  int left = 0;
  int top = 0;

  [[nodiscard]] NADIR_HOST_DEVICE int count() const { return columns * rows; }
  [[nodiscard]] NADIR_HOST_DEVICE Corner corner(int tile) const {
    return {left + tile % columns * side, top + tile / columns * side};
  }
  /// From a tile's corner to its centre, along either axis.
  [[nodiscard]] NADIR_HOST_DEVICE float half() const { return static_cast<float>(side - 1) / 2; }
  [[nodiscard]] NADIR_HOST_DEVICE Point centre_of(Corner tile) const {
    return {static_cast<float>(tile.x) + half(), static_cast<float>(tile.y) + half()};
  }
  /// The tile that holds `point`, or -1.
  [[nodiscard]] NADIR_HOST_DEVICE int tile_at(Point point) const {
    const float column = (point.x + 0.5F - static_cast<float>(left)) / static_cast<float>(side);
    const float row = (point.y + 0.5F - static_cast<float>(top)) / static_cast<float>(side);
    const bool inside =
        column >= 0 && column < static_cast<float>(columns) && row >= 0 && row < static_cast<float>(rows);
    return inside ? static_cast<int>(row) * columns + static_cast<int>(column) : -1;
  }
};

/// Where one pyramid level lies in a pyramid's buffer.
struct Level {
  Size size;
  int stride = 0;
  int offset = 0;

  /// With the rows' padding.
  [[nodiscard]] int pixels() const { return stride * size.height; }
  template <typename T>
  [[nodiscard]] NADIR_HOST_DEVICE View<T> in(T* pyramid) const {
    return {pyramid + offset, size, stride};
  }
};

/// The ideal camera of the prepared image, in pixels.
struct Pinhole {
  float focal = 1;
  Point centre;
};

/// Every size and offset that the kernels share. Plain data, so it can be a kernel argument.
struct Layout {
  Size input;
  int bin = 1;  ///< side of the input square that is averaged into one working pixel
  int level_count = 0;
  int block_level = 0;  ///< at which a tile has shrunk to about one block
  std::array<Level, kMostLevels> levels;
  int pyramid_pixels = 0;
  TileGrid grid;
  Pinhole pinhole;

  [[nodiscard]] NADIR_HOST_DEVICE Size size() const { return levels[0].size; }
  /// Whether a tile there, with its Sobel border, lies in the image.
  [[nodiscard]] bool holds(Corner corner) const {
    return corner.x > 0 && corner.y > 0 && corner.x + grid.side < size().width &&
           corner.y + grid.side < size().height;
  }
};

/// Throws std::invalid_argument when the binned image would be too small to work on.
Layout make_layout(Size input, int bin, Pinhole pinhole);

/// For each working pixel, the bilinear tap into the binned image. Both use level 0's stride.
struct Remap {
  static constexpr int kWeightBits = 8;

  std::vector<std::int32_t> offsets;  ///< of the upper left pixel
  std::vector<std::int32_t> weights;  ///< of the right column in the low half, of the lower row in the high
};

/// `binned_from_working` is the lens. Points that it puts outside the image take the border's value.
Remap make_remap(const Layout& layout, const std::function<Point(Point)>& binned_from_working);

}  // namespace nadir::kernels
