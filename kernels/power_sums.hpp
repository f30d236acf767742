#pragma once

// The gain products in the form that the fast back ends accumulate. Down a column x is constant, so 18
// running sums in powers of y hold everything; each column is then weighted by powers of its x.

#include <array>

#include "kernels/layout.hpp"
#include "kernels/results.hpp"

namespace nadir::kernels {

inline constexpr int kColumnSums = 18;
inline constexpr int kPowers = 5;

/// The first of each run of column sums. Within a run, the power of y rises from 0.
inline constexpr int kXx = 0;   // Ix Ix, to y^2
inline constexpr int kXy = 3;   // Ix Iy, to y^3
inline constexpr int kYy = 7;   // Iy Iy, to y^4
inline constexpr int kEx = 12;  // e Ix, to y
inline constexpr int kEy = 14;  // e Iy, to y^2
inline constexpr int kEe = 17;  // e e

using ColumnSums = std::array<float, kColumnSums>;
/// Element `kPowers * sum + power` is the total over columns of that column sum times x^power.
using PowerSums = std::array<double, static_cast<std::size_t>(kColumnSums) * kPowers>;

/// How many powers of x a column sum is needed with; the rest may be left at zero.
NADIR_HOST_DEVICE constexpr int powers_needed(int sum) {
  constexpr std::array<int, kColumnSums> kNeeded{5, 4, 3, 4, 4, 3, 2, 3, 3, 3, 2, 1, 3, 2, 2, 2, 1, 1};
  return kNeeded[sum];
}

/// `g` is in grey levels per pixel, `e` in grey levels, `y` normalised.
NADIR_HOST_DEVICE inline void add_pixel(ColumnSums& sums, Point g, float e, float y) {
  const float xy = g.x * y;
  const float yy = g.y * y;
  const float yyy = yy * y;
  const ColumnSums terms{g.x * g.x, g.x * xy,  xy * xy,  g.x * g.y, g.x * yy, xy * yy,
                         xy * yyy,  g.y * g.y, g.y * yy, yy * yy,   yy * yyy, yyy * yyy,
                         e * g.x,   e * xy,    e * g.y,  e * yy,    e * yyy,  e * e};
  for (int i = 0; i < kColumnSums; ++i) sums[i] += terms[i];
}

/// The request's homography between pixels.
Warp pixel_warp(const std::array<double, 9>& normalised, Pinhole pinhole);

/// For a linear prediction the sums are to be taken with e = current - previous. The predicted change
/// is linear in the moments, so it is taken off here and not in every pixel.
GainProducts assemble(const PowerSums& sums, int cells, const GainRequest& request, const Layout& layout);

}  // namespace nadir::kernels
