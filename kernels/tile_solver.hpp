#pragma once

// Coarse-to-fine alignment of one tile. Back ends differ only in how they form the sums.
//
// With keyframe brightness t and gradient G, the difference e between the warped frame and the keyframe
// is fitted as e = G.c + k t + b. The offset b and the gain k are eliminated, and c gives the step.

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/layout.hpp"
#include "kernels/results.hpp"

namespace nadir::kernels {

inline constexpr int kCoarseSide = 8;
/// Brightness is summed relative to mid-grey, which keeps float sums of squares accurate.
inline constexpr float kMidGrey = 128;

/// As fmaxf for a finite bound, which on x86 would be a call.
NADIR_HOST_DEVICE inline float at_least(float value, float bound) { return value > bound ? value : bound; }

/// The keyframe pixels that stand for a tile at one level: whole blocks, or else kCoarseSide of them across.
struct Window {
  int level = 0;
  int x = 0;
  int y = 0;
  int side = 0;
};

NADIR_HOST_DEVICE inline Window window_of(const Layout& layout, Corner tile, int level) {
  const int whole = layout.grid.side;
  const int blocks = (whole >> level) / kBlockSide;
  const int side = blocks > 0 ? blocks * kBlockSide : kCoarseSide;
  const auto start = [=](int tile_start, int extent) {
    return std::clamp(((tile_start + whole / 2) >> level) - side / 2, 1, extent - 1 - side);
  };
  const Size size = layout.levels[level].size;
  return {level, start(tile.x, size.width), start(tile.y, size.height), side};
}

/// Sums of Gx, Gy, t, Gx Gx, Gx Gy, Gy Gy, Gx t, Gy t, t t.
using KeySums = std::array<float, 9>;
/// Sums of e, e Gx, e Gy, e t, e e.
using MatchSums = std::array<float, 5>;

NADIR_HOST_DEVICE inline KeySums key_terms(Point g, float t) {
  return {g.x, g.y, t, g.x * g.x, g.x * g.y, g.y * g.y, g.x * t, g.y * t, t * t};
}

NADIR_HOST_DEVICE inline MatchSums match_terms(Point g, float t, float grey) {
  const float e = grey - kMidGrey - t;
  return {e, e * g.x, e * g.y, e * t, e * e};
}

/// Takes a window's own coordinates to the frame's pixels at the window's level.
NADIR_HOST_DEVICE inline Warp frame_from_window(const Warp& frame_from_key, Window window, Point shift) {
  const auto scale = static_cast<float>(1 << window.level);
  const float half = (scale - 1) / 2;  // level 0's coordinate of this level's origin
  const float x = static_cast<float>(window.x) * scale + half + shift.x;
  const float y = static_cast<float>(window.y) * scale + half + shift.y;
  const auto& h = frame_from_key.m;
  Warp warp{{h[0] * scale, h[1] * scale, h[0] * x + h[1] * y + h[2], h[3] * scale, h[4] * scale,
             h[3] * x + h[4] * y + h[5], h[6] * scale, h[7] * scale, h[6] * x + h[7] * y + h[8]}};
  if (window.level == 0) return warp;
  const float shrink = 1 / scale;
  for (int i = 0; i < 6; ++i) warp.m[i] = (warp.m[i] - half * warp.m[6 + i % 3]) * shrink;
  return warp;
}

class WindowFit {
 public:
  NADIR_HOST_DEVICE WindowFit(const KeySums& sums, int side)
      : count_(static_cast<float>(side * side)),
        per_count_(1 / count_),
        mean_g_{sums[0] * per_count_, sums[1] * per_count_},
        mean_t_(sums[2] * per_count_),
        tt_(at_least(sums[8] - sums[2] * mean_t_, 0) + count_ * kVarianceFloor),
        per_tt_(1 / tt_),
        gt_{sums[6] - sums[0] * mean_t_, sums[7] - sums[1] * mean_t_},
        xx_(at_least(sums[3] - sums[0] * mean_g_.x - gt_.x * gt_.x * per_tt_, 0)),
        xy_(sums[4] - sums[0] * mean_g_.y - gt_.x * gt_.y * per_tt_),
        yy_(at_least(sums[5] - sums[1] * mean_g_.y - gt_.y * gt_.y * per_tt_, 0)) {}

  /// One Gauss-Newton step, in this level's pixels.
  NADIR_HOST_DEVICE Point step(const MatchSums& sums) {
    mean_e_ = sums[0] * per_count_;
    const float et = sums[3] - sums[0] * mean_t_;
    const float ee = sums[4] - sums[0] * mean_e_;
    const float ex = sums[1] - sums[0] * mean_g_.x - gt_.x * et * per_tt_;
    const float ey = sums[2] - sums[0] * mean_g_.y - gt_.y * et * per_tt_;
    // Damping stops a tile with one straight edge from sliding along it.
    const float damping = 0.005F * (xx_ + yy_) + count_ * kVarianceFloor;
    const float per_determinant = 1 / ((xx_ + damping) * (yy_ + damping) - xy_ * xy_);
    const float cx = ((yy_ + damping) * ex - xy_ * ey) * per_determinant;
    const float cy = ((xx_ + damping) * ey - xy_ * ex) * per_determinant;
    residual_ = at_least(ee - et * et * per_tt_ - cx * ex - cy * ey, 0) * per_count_;
    // The ratio of contrasts, unlike the fitted gain, does not shrink while the tile is misaligned.
    gain_ = sqrtf(at_least(tt_ + 2 * et + ee, count_ * kVarianceFloor) * per_tt_);
    const float shrink = 1 / at_least(sqrtf(cx * cx + cy * cy) * (1 / kLongestStep), gain_);
    return {-cx * shrink, -cy * shrink};
  }

  /// Only the directions count in which the window has texture.
  [[nodiscard]] NADIR_HOST_DEVICE bool is_shorter(Point s, float length) const {
    return xx_ * s.x * s.x + 2 * xy_ * s.x * s.y + yy_ * s.y * s.y <
           length * length * (xx_ + yy_ + kVarianceFloor);
  }

  [[nodiscard]] NADIR_HOST_DEVICE bool explains_frame() const {
    return gain_ > 1 / kLargestGain && gain_ < kLargestGain &&
           (residual_ + kVarianceFloor) * count_ < kLargestUnexplained * gain_ * gain_ * tt_;
  }

  /// `pixel` is the size of this level's in those of level 0.
  [[nodiscard]] NADIR_HOST_DEVICE TileAlignment result(Point shift, float pixel, bool settled) const {
    // Noise has gradients too. Their share is taken off both eigenvalues, or a blank tile would seem sure.
    const float scale = gain_ * gain_ / (residual_ + kVarianceFloor);
    const float middle = scale * (xx_ + yy_) / 2 - kNoiseGradientShare * count_;
    const float half_gap = sqrtf((xx_ - yy_) * (xx_ - yy_) / 4 + xy_ * xy_) + kVarianceFloor;
    const float strong = at_least(middle + scale * half_gap, 0);
    const float weak = at_least(middle - scale * half_gap - kAliasShare * strong, 0);
    const float slope = (strong - weak) / (2 * half_gap * pixel * pixel);
    const float mean = (strong + weak) / (2 * pixel * pixel);
    return {shift,
            {mean + slope * (xx_ - yy_) / 2, slope * xy_, mean - slope * (xx_ - yy_) / 2},
            sqrtf(residual_),
            1 + mean_e_ / at_least(mean_t_ + kMidGrey, 1),
            settled && strong > 0 && explains_frame() ? TileFit::kGood : TileFit::kPoor};
  }

 private:
  static constexpr float kLongestStep = 1.5F;  // pixels
  static constexpr float kAliasShare = 0.02F;  // of an edge's information, what its jaggedness fakes along it
  static constexpr float kLargestGain = 3;     // an exposure change, either way
  static constexpr float kLargestUnexplained = 0.25F;  // share of the frame's variance
  static constexpr float kNoiseGradientShare = 0.15F;  // gradient variance per residual variance, 1/pixel^2

  // The reciprocals keep divisions out of each step's chain.
  float count_;
  float per_count_;
  Point mean_g_;
  float mean_t_;
  float tt_;
  float per_tt_;
  Point gt_;  // like tt_ and the next three, a central sum; those three have the gain eliminated
  float xx_;
  float xy_;
  float yy_;
  float mean_e_ = 0;
  float residual_ = 0;  // grey^2
  float gain_ = 1;
};

/// `sums.key(window)` gives a window's KeySums; `sums.match(frame_from_window)` then gives its MatchSums.
template <typename Sums>
NADIR_HOST_DEVICE TileAlignment align_tile(const Layout& layout, Corner tile, const TileSearch& search,
                                           Sums& sums) {
  constexpr int kMostSteps = 6;
  const Warp& frame_from_key = search.frame_from_key;
  Point shift;
  const auto in_frame = [&] {
    const Point corner{static_cast<float>(tile.x) + shift.x, static_cast<float>(tile.y) + shift.y};
    return frame_from_key.keeps_inside(corner, layout.grid.side, layout.size());
  };
  if (!in_frame()) return {};

  // Fine texture can vanish or alias on a coarse level, and a large tile's relief can spoil a fine one. So
  // the finest level that fits gives the result.
  TileAlignment best;
  for (int level = search.coarsest_level; level >= 0; --level) {
    const Window window = window_of(layout, tile, level);
    const auto scale = static_cast<float>(1 << level);
    const Point start = shift;
    WindowFit fit(sums.key(window), window.side);
    bool settled = false;
    for (int i = 0; i < kMostSteps && !settled; ++i) {
      const Point step = fit.step(sums.match(frame_from_window(frame_from_key, window, shift)));
      shift = {shift.x + scale * step.x, shift.y + scale * step.y};
      settled = fit.is_shorter(step, search.settled);
    }
    if (level <= layout.block_level) {
      const TileAlignment result = in_frame() ? fit.result(shift, scale, settled) : TileAlignment{};
      if (result.fit == TileFit::kGood || best.fit != TileFit::kGood) best = result;
    }
    if (!fit.explains_frame()) shift = start;
  }
  return best;
}

}  // namespace nadir::kernels
