#include "pipeline/offline/simulator/ground.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "pipeline/offline/simulator/random.hpp"

namespace nadir::pipeline {
namespace {

using Texture = std::vector<float>;

constexpr int kSide = 1024;
constexpr int kLevels = 8;
constexpr double kNaturalMetres = 4;
constexpr int kLayers = 4;
constexpr int kLayerLevels = 3;  // each layer is 8 times finer than the last
constexpr double kLargestLayer = 64;
constexpr int kPeriods = 8;
constexpr double kPeriodMetres = 0.12;  // as in the one-step paper

/// Sides are powers of two.
int wrapped(int x, int y, int side) { return (y & (side - 1)) * side + (x & (side - 1)); }

float bilinear(const Texture& texture, int side, float x, float y) {
  const auto floor = [](float value) { return static_cast<int>(value) - (value < 0 ? 1 : 0); };
  const int left = floor(x);
  const int top = floor(y);
  const auto row = [&](int v) {
    const float first = texture[wrapped(left, v, side)];
    return first + (x - static_cast<float>(left)) * (texture[wrapped(left + 1, v, side)] - first);
  };
  const float upper = row(top);
  return upper + (y - static_cast<float>(top)) * (row(top + 1) - upper);
}

template <typename Function>
Texture tabulate(int side, const Function& value) {
  Texture texture(static_cast<std::size_t>(side) * side);
  for (int i = 0; i < side * side; ++i) texture[i] = static_cast<float>(value(i % side, i / side));
  return texture;
}

/// Discs that hide each other, in sizes that give the spectrum of natural scenes.
Texture discs(Random& random, int count, double smallest, double largest) {
  Texture texture(static_cast<std::size_t>(kSide) * kSide, 120);
  for (int i = 0; i < count; ++i) {
    const double radius = std::min(smallest / std::sqrt(random.uniform(1e-6, 1)), largest);
    const auto x = static_cast<int>(random.uniform(0, kSide));
    const auto y = static_cast<int>(random.uniform(0, kSide));
    const auto grey = static_cast<float>(random.uniform(40, 215));
    for (int v = -static_cast<int>(radius); v <= radius; ++v) {
      const auto half = static_cast<int>(std::sqrt(square(radius) - v * v));
      for (int u = -half; u <= half; ++u) texture[wrapped(x + u, y + v, kSide)] = grey;
    }
  }
  return texture;
}

/// Soft blotches, with no edges.
Texture meadow(Random& random) {
  Texture texture = tabulate(8, [&](int, int) { return 125 + random.normal(20); });
  for (int side = 16; side <= kSide; side *= 2) {
    const double amplitude = side <= 128 ? 22 : 0;
    texture = tabulate(side, [&](int x, int y) {
      return bilinear(texture, side / 2, static_cast<float>(x) / 2 - 0.25F,
                      static_cast<float>(y) / 2 - 0.25F) +
             (amplitude > 0 ? random.normal(amplitude) : 0);
    });
  }
  return texture;
}

Texture periodic(Pattern pattern) {
  std::array<double, kSide> wave{};
  for (int i = 0; i < kSide; ++i) {
    const double sine = std::sin(2 * std::numbers::pi * kPeriods * (i + 0.5) / kSide);
    wave[i] = sine;
    if (pattern == Pattern::kChecker) wave[i] = std::copysign(1.0, sine);
    if (pattern == Pattern::kRamp) wave[i] = std::asin(sine) * 2 / std::numbers::pi;
  }
  return tabulate(kSide, [&](int x, int y) {
    if (pattern == Pattern::kStripes) return 125 + 85 * wave[x];
    return 125 + 85 * (pattern == Pattern::kChecker ? wave[x] * wave[y] : (wave[x] + wave[y]) / 2);
  });
}

bool is_periodic(Pattern pattern) {
  return pattern == Pattern::kChecker || pattern == Pattern::kRamp || pattern == Pattern::kSine ||
         pattern == Pattern::kStripes;
}

Texture finest_level(Pattern pattern, std::uint32_t seed) {
  Random random(seed, 0);
  if (is_periodic(pattern)) return periodic(pattern);
  if (pattern == Pattern::kMeadow) return meadow(random);
  return pattern == Pattern::kGravel ? discs(random, 120'000, 2, 7) : discs(random, 16'000, 3.5, 70);
}

Texture halved(const Texture& fine, int side) {
  // Four bilinear taps make a 4x4 binomial filter.
  return tabulate(side, [&](int x, int y) {
    const auto tap = [&](float u, float v) {
      return bilinear(fine, 2 * side, static_cast<float>(2 * x) + u, static_cast<float>(2 * y) + v);
    };
    return (tap(-0.25F, -0.25F) + tap(1.25F, -0.25F) + tap(-0.25F, 1.25F) + tap(1.25F, 1.25F)) / 4;
  });
}

}  // namespace

Ground::Ground(Pattern pattern, double scale, std::uint32_t seed)
    : is_layered_(scale == 0),
      period_((is_layered_ ? kLargestLayer : scale) *
              (is_periodic(pattern) ? kPeriods * kPeriodMetres : kNaturalMetres)),
      texels_per_metre_(static_cast<float>(kSide / period_)) {
  levels_.push_back(finest_level(pattern, seed));
  for (int level = 1; level < kLevels; ++level) levels_.push_back(halved(levels_.back(), kSide >> level));
}

float Ground::filtered(float u, float v, float detail) const {
  const auto at = [&](int level) {
    const float scale = 1 / static_cast<float>(1 << level);
    return bilinear(levels_[level], kSide >> level, u * scale - 0.5F, v * scale - 0.5F);
  };
  if (detail <= 0) return at(0);
  const int level = std::min(static_cast<int>(detail), kLevels - 2);
  const float fine = at(level);
  return fine + std::min(detail - static_cast<float>(level), 1.0F) * (at(level + 1) - fine);
}

[[gnu::flatten]] float Ground::brightness(float x, float y, float detail) const {
  float zoom = texels_per_metre_;
  if (!is_layered_) return filtered(x * zoom, y * zoom, detail);
  float sum = 0;
  for (int layer = 0; layer < kLayers && detail < kLevels - 1; ++layer) {
    const auto shift = static_cast<float>(300 * layer);
    sum += std::min(kLevels - 1 - detail, 1.0F) * (filtered(x * zoom + shift, y * zoom, detail) - kMeanGrey);
    zoom *= 1 << kLayerLevels;
    detail += kLayerLevels;
  }
  return kMeanGrey + sum / 2;
}

}  // namespace nadir::pipeline
