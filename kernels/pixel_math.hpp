#pragma once

// What one pixel of each kernel computes. The reference and CUDA back ends call these; the Highway
// back end has vector forms of them.

#include <algorithm>
#include <cmath>

#include "kernels/image.hpp"
#include "kernels/layout.hpp"

namespace nadir::kernels {

NADIR_HOST_DEVICE inline float bin_scale(int bin) { return kStepsPerGrey / static_cast<float>(bin * bin); }

NADIR_HOST_DEVICE inline Pixel bin_mean(int sum, int bin) {
  return static_cast<Pixel>(rintf(static_cast<float>(sum) * bin_scale(bin)));
}

NADIR_HOST_DEVICE inline Pixel binned_pixel(GreyView input, int bin, int x, int y) {
  int sum = 0;
  for (int v = 0; v < bin; ++v) {
    for (int u = 0; u < bin; ++u) sum += input.at(x * bin + u, y * bin + v);
  }
  return bin_mean(sum, bin);
}

NADIR_HOST_DEVICE inline Pixel remapped_pixel(ImageView binned, std::int32_t offset, std::int32_t weights) {
  constexpr int kBits = Remap::kWeightBits;
  const int right = weights & 0xFFFF;
  const Pixel* above = binned.data + offset;
  const Pixel* below = above + binned.stride;
  const int upper = (above[0] << kBits) + right * (above[1] - above[0]);
  const int lower = (below[0] << kBits) + right * (below[1] - below[0]);
  const int value = (upper << kBits) + (weights >> 16) * (lower - upper);
  return static_cast<Pixel>((value + (1 << (2 * kBits - 1))) >> (2 * kBits));
}

NADIR_HOST_DEVICE inline Pixel halved_pixel(ImageView fine, int x, int y) {
  const int sum = fine.at(2 * x, 2 * y) + fine.at(2 * x + 1, 2 * y) + fine.at(2 * x, 2 * y + 1) +
                  fine.at(2 * x + 1, 2 * y + 1);
  return static_cast<Pixel>((sum + 2) >> 2);
}

NADIR_HOST_DEVICE inline int binomial(int a, int b, int c) { return (a + 2 * b + c + 2) >> 2; }

/// The 3x3 binomial filter, columns first. `pixel(u, v)` is the neighbour at that offset.
template <typename Neighbour>
NADIR_HOST_DEVICE Pixel smoothed_pixel(const Neighbour& pixel) {
  const auto column = [&](int u) { return binomial(pixel(u, -1), pixel(u, 0), pixel(u, 1)); };
  return static_cast<Pixel>(binomial(column(-1), column(0), column(1)));
}

/// Turns a Sobel sum into grey levels per pixel.
inline constexpr float kSobelScale = 1 / (8 * kStepsPerGrey);

/// Grey levels per pixel.
NADIR_HOST_DEVICE inline Point sobel(ImageView image, int x, int y) {
  const auto across = [&](int v) { return image.at(x + 1, y + v) - image.at(x - 1, y + v); };
  const auto down = [&](int u) { return image.at(x + u, y + 1) - image.at(x + u, y - 1); };
  return {kSobelScale * static_cast<float>(across(-1) + 2 * across(0) + across(1)),
          kSobelScale * static_cast<float>(down(-1) + 2 * down(0) + down(1))};
}

NADIR_HOST_DEVICE inline float grey_at(ImageView image, int x, int y) {
  return static_cast<float>(image.at(x, y)) / kStepsPerGrey;
}

/// The upper left pixel of a bilinear sample, and the weights of its neighbours.
struct Tap {
  int x = 0;
  int y = 0;
  float right = 0;
  float lower = 0;
};

/// Any point, even NaN, gives a tap inside the image.
NADIR_HOST_DEVICE inline Tap tap_at(Point point, Size size) {
  const float x = fminf(fmaxf(point.x, 0), static_cast<float>(size.width - 1));
  const float y = fminf(fmaxf(point.y, 0), static_cast<float>(size.height - 1));
  const int left = std::min(static_cast<int>(x), size.width - 2);
  const int top = std::min(static_cast<int>(y), size.height - 2);
  return {left, top, x - static_cast<float>(left), y - static_cast<float>(top)};
}

/// Grey levels.
NADIR_HOST_DEVICE inline float bilinear(ImageView image, Point point) {
  const Tap tap = tap_at(point, image.size);
  const auto row = [&](int y) {
    const Pixel* left = &image.at(tap.x, y);
    return static_cast<float>(left[0]) + tap.right * static_cast<float>(left[1] - left[0]);
  };
  const float upper = row(tap.y);
  return (upper + tap.lower * (row(tap.y + 1) - upper)) * (1 / kStepsPerGrey);
}

}  // namespace nadir::kernels
