#pragma once

// What is asked of the kernels, and the small sums that they return.

#include <array>
#include <cstdint>

#include "kernels/image.hpp"

namespace nadir::kernels {

/// Where to look for one tile. Each has its own warp, since each may lie on its own surface.
struct TileSearch {
  Warp frame_from_key;
  int coarsest_level = 0;  ///< each level doubles the reach, which is about 2 pixels at level 0
  float settled = 0.08F;  ///< a shorter step, in a level's pixels, is its last; what remains is a tenth of it
};

enum class TileFit : std::uint8_t {
  kOutside,  ///< not wholly in the frame
  kPoor,     ///< blank, or changed by more than a shift, gain and offset explain
  kGood,
};

/// Grey^2; about what 8-bit rounding leaves. A tile's information counts it on top of the residual.
inline constexpr float kVarianceFloor = 0.01F;

/// The keyframe's point p is seen in the frame at frame_from_key(p + shift).
struct TileAlignment {
  Point shift;                         ///< keyframe pixels
  std::array<float, 3> information{};  ///< of the shift, were the noise white: xx, xy, yy in 1/pixel^2
  float residual = 0;                  ///< RMS, grey levels
  float brightness_ratio = 1;          ///< the frame's mean over the keyframe's
  TileFit fit = TileFit::kOutside;
};

enum class Prediction : std::uint8_t {
  kLinear,  ///< e = current(p) - previous(p) - g' (I - H) p
  kWarped,  ///< e = gain current(H p) - previous(p)
};

/// Which cells of the grid in the previous frame are summed. Masked ones never are.
struct CellChoice {
  bool only_plane = false;  ///< those that the tiles showed to be the plane, and that stay in view
  // Of these, every so many diagonals.
  int turns = 1;
  int turn = 0;
};

struct GainRequest {
  Prediction prediction = Prediction::kWarped;
  /// H, between normalised coordinates, row by row.
  std::array<double, 9> current_from_previous{1, 0, 0, 0, 1, 0, 0, 0, 1};
  float gain = 1;
  CellChoice choice;
};

/// Sums over pixels p = (x, y, 1) of the previous frame, in normalised coordinates and grey levels, with
/// g = (Ix, Iy, -x Ix - y Iy). All that the observer's 7xN gain does to the N residuals e follows from them.
struct GainProducts {
  std::array<double, 9> products{};  ///< B = sum of e g p', row by row
  std::array<double, 81> moments{};  ///< M = sum of (g (x) p)(g (x) p)'
  double squared_error = 0;          ///< sum of e^2
  int pixels = 0;
};

}  // namespace nadir::kernels
