#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "algebra/pairs.hpp"

namespace nadir::kernels {

struct Size {
  int width = 0;
  int height = 0;

  bool operator==(const Size&) const = default;
};

/// Borrowed pixels. The stride counts elements.
template <typename T>
struct View {
  T* data = nullptr;
  Size size;
  int stride = 0;

  [[nodiscard]] NADIR_HOST_DEVICE T* row(int y) const {
    return data + (static_cast<std::ptrdiff_t>(y) * stride);
  }
  [[nodiscard]] NADIR_HOST_DEVICE T& at(int x, int y) const { return row(y)[x]; }
  [[nodiscard]] NADIR_HOST_DEVICE View<const T> read_only() const { return {data, size, stride}; }
};

/// Prepared images are fixed-point, so that every back end prepares the same bits.
/// 32 steps per grey level is the finest for which a Sobel sum still fits 16 bits.
using Pixel = std::int16_t;
inline constexpr float kStepsPerGrey = 32;

using GreyView = View<const std::uint8_t>;
using ImageView = View<const Pixel>;

/// Pixel centres lie on integers.
struct Point {
  float x = 0;
  float y = 0;
};

/// A homography between pixel coordinates, row by row.
struct Warp {
  std::array<float, 9> m{1, 0, 0, 0, 1, 0, 0, 0, 1};

  [[nodiscard]] NADIR_HOST_DEVICE float depth(float x, float y) const { return m[6] * x + m[7] * y + m[8]; }
  [[nodiscard]] NADIR_HOST_DEVICE Point operator()(float x, float y) const {
    const float scale = 1 / depth(x, y);
    return {(m[0] * x + m[1] * y + m[2]) * scale, (m[3] * x + m[4] * y + m[5]) * scale};
  }

  /// Whether the square of `side` pixels at `corner` lands wholly inside an image. False for NaN.
  [[nodiscard]] NADIR_HOST_DEVICE bool keeps_inside(Point corner, int side, Size size) const {
    for (int i = 0; i < 4; ++i) {
      const float x = corner.x + static_cast<float>((i & 1) * (side - 1));
      const float y = corner.y + static_cast<float>((i >> 1) * (side - 1));
      const float z = depth(x, y);
      const Point p{m[0] * x + m[1] * y + m[2], m[3] * x + m[4] * y + m[5]};
      const bool inside = z > 0 && p.x >= 0 && p.x <= z * static_cast<float>(size.width - 1) && p.y >= 0 &&
                          p.y <= z * static_cast<float>(size.height - 1);
      if (!inside) return false;
    }
    return true;
  }
};

}  // namespace nadir::kernels
