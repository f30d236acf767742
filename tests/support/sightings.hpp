#pragma once

// Tiles on a grid, as a perfect camera would find them.

#include "observers/scene/sighting.hpp"

namespace nadir::test {

inline constexpr double kPixel = 0.01;
inline constexpr int kTiles = 63;

inline Vector2 grid_point(int tile) {
  const int row = tile / 9;
  return Vector2(tile % 9 - 4, row - 3) * 16 * kPixel;
}

/// Relative to a predicted view whose homography is the identity.
inline observers::Sighting sight(int tile, const observers::View& view, double relief) {
  const Vector2 point = grid_point(tile);
  const Vector3 ray = point.homogeneous() - relief * view.epipole;
  return {point, (view.homography * ray).hnormalized(), Matrix2::Identity() / square(0.1 * kPixel)};
}

}  // namespace nadir::test
