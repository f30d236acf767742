#pragma once

// What the alignment of one tile says of the view.

#include "algebra/equations.hpp"
#include "kernels/tile_plan.hpp"

namespace nadir::kernels {

/// A TileAlignment in floats.
struct Aligned {
  Pair shift;
  algebra::Symmetric<float> information;
  float residual = 0;
  float brightness_ratio = 1;
  float is_inside = 0;
  float is_good = 0;
};

NADIR_HOST_DEVICE inline Aligned in_floats(const TileAlignment& tile) {
  return {{tile.shift.x, tile.shift.y},
          {tile.information[0], tile.information[1], tile.information[2]},
          tile.residual,
          tile.brightness_ratio,
          algebra::flag(tile.fit != TileFit::kOutside),
          algebra::flag(tile.fit == TileFit::kGood)};
}

/// Where a tile was found, or else sought.
struct Place {
  Pair seen;
  Pair bearing;  ///< the same, corrected for the optics
  // Flags.
  float is_inside = 0;
  float is_good = 0;
  float is_masked = 0;

  float texture = 0;  ///< the sum of its squared gradients, grey^2/pixel^2
};

struct Finding {
  Place place;
  algebra::Sighting<float> sighting;  ///< it is all zero for a tile that is not good
  algebra::Equations equations;
};

/// `block` is the tile's side in blocks.
NADIR_HOST_DEVICE inline Finding sight_tile(const Pinhole& pinhole, float block, const Forecast& frame,
                                            const KeyTile& tile, const algebra::Relief& relief,
                                            const Plan& plan, const Aligned& aligned) {
  using algebra::ray_of;
  constexpr float kPixelsPerSample = 8;  // smoothing makes so many share one sample of noise
  constexpr float kShiftFloor = 0.1F;    // pixels of a block; what interpolation and aliasing leave
  const Pair shifted = pixel_of(pinhole, tile.point) + aligned.shift;
  const Point pixel = plan.frame_from_key(shifted.x, shifted.y);
  const Pair place = Pair{pixel.x - pinhole.centre.x, pixel.y - pinhole.centre.y} * (1 / pinhole.focal);
  const Pair bearing =
      place - algebra::skew_of(place, plan.flow * frame.shutter.moment_of(place)) * frame.optics;

  const Triple ray = frame.inverse * ray_of(bearing);
  const Pair seen = ray.projected();
  const algebra::Skew in_key = algebra::skew_of(tile.point, tile.drift);
  // At the expected place, since noise in a derivative would pass for a lens that shrinks the noise.
  const algebra::Skew in_frame = algebra::skew_of(plan.expected, plan.flow * plan.moment);
  // What was not found may lie at infinity, and zero times that is not zero.
  const auto if_good = [&](float value) { return aligned.is_good > 0 ? value : 0; };
  const auto both_if_good = [&](Pair value) { return Pair{if_good(value.x), if_good(value.y)}; };
  const auto d_seen = [&](Pair key, Pair now) {
    const Triple moved = frame.inverse * Triple{now.x, now.y, 0};
    return both_if_good(key * (1 / (1 - relief.value * frame.epipole.z)) -
                        (moved.head() - seen * moved.z) * (1 / ray.z));
  };
  // The floor scales both directions alike, or an edge would seem to be as well placed along itself.
  const float floor = algebra::squared(kShiftFloor * block) * aligned.information.trace() / 2;
  const float scale = algebra::squared(pinhole.focal) / (frame.scatter * (kPixelsPerSample + floor));
  const algebra::Sighting<float> sighting{
      both_if_good(tile.point - in_key * frame.optics),
      both_if_good(seen),
      aligned.information * (aligned.is_good * scale),
      {d_seen(in_key.readout, in_frame.readout), d_seen(in_key.focal, in_frame.focal),
       d_seen(in_key.radial, in_frame.radial)},
      if_good(relief.value)};

  algebra::ReliefPrior prior = tile.prior;
  prior.variance += relief.released_variance;
  Finding finding{{{place.x, place.y},
                   {bearing.x, bearing.y},
                   aligned.is_inside,
                   aligned.is_good,
                   0,
                   aligned.information.trace() * (algebra::squared(aligned.residual) + kVarianceFloor)},
                  sighting,
                  algebra::equations_of(sighting, prior, frame.epipole, frame.shape)};
  finding.equations.is_sighted = aligned.is_good;
  finding.equations.brightness_ratio = aligned.brightness_ratio;
  return finding;
}

}  // namespace nadir::kernels
