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
template <typename Real = float>
algebra::Sighting<Real> sight(int tile, const observers::View& view, double relief) {
  const Vector2 point = grid_point(tile);
  const Vector3 ray = point.homogeneous() - relief * view.epipole;
  const auto information = static_cast<Real>(1 / square(0.1 * kPixel));
  return {observers::pair_of<Real>(point),
          observers::pair_of<Real>((view.homography * ray).hnormalized()),
          {information, 0, information}};
}

}  // namespace nadir::test
