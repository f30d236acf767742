#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace nadir {

inline constexpr int kLargestImageSide = 8192;

/// Borrowed 8-bit pixels.
struct GreyView {
  const std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;
  int stride = 0;  ///< bytes from one row to the next

  [[nodiscard]] const std::uint8_t* row(int y) const {
    return pixels + static_cast<std::ptrdiff_t>(y) * stride;
  }
};

struct GreyImage {
  int width = 0;
  int height = 0;
  std::vector<std::uint8_t> pixels;  ///< rows without padding

  static GreyImage black(int width, int height) {
    return {width, height, std::vector<std::uint8_t>(static_cast<std::size_t>(width) * height)};
  }
  static GreyImage copy_of(GreyView view) {
    GreyImage image = black(view.width, view.height);
    for (int y = 0; y < view.height; ++y)
      std::copy_n(view.row(y), view.width, &image.pixels[static_cast<std::size_t>(y) * view.width]);
    return image;
  }
  [[nodiscard]] GreyView view() const { return {pixels.data(), width, height, width}; }
};

}  // namespace nadir
