#pragma once

// What becomes of one tile in a frame that the filters have taken, and what the caller is told of all.

#include "kernels/tile_sighting.hpp"

namespace nadir::kernels {

struct Outcome {
  algebra::Relief relief;
  float is_found = 0;  ///< a flag
};

NADIR_HOST_DEVICE inline Outcome conclude_tile(const Forecast& frame, const algebra::Conclusion& conclusion,
                                               const KeyTile& tile, const algebra::Relief& before,
                                               const algebra::Sighting<float>& sighting, float is_sighted) {
  const auto [after, misfit] = algebra::observe(tile.prior, before, sighting, frame.epipole, conclusion);
  const float is_found = misfit < kFourSigmas ? is_sighted : 0;
  const auto pick = [&](float news, float old) { return is_found > 0 ? news : old; };
  return {{pick(after.value, before.value), pick(after.variance, before.variance),
           pick(after.search_variance, before.search_variance),
           pick(after.released_variance, before.released_variance), pick(after.on_plane, before.on_plane)},
          is_found};
}

/// Counts and sums, of one tile or of all.
struct Census {
  float visible = 0;  ///< wholly in the frame
  float masked = 0;
  float found = 0;
  // Of those that were found.
  float on_plane = 0;
  float learning = 0;         ///< those whose depth a keyframe here would make much surer
  float unevenness = 0;       ///< the squared reliefs of those off the plane, relative to its inverse depth
  float nearness = 0;         ///< weights that fall steeply with the angle from Conclusion::beam
  float near_unevenness = 0;  ///< under those weights
};

/// `side` is the tile's, normalised.
NADIR_HOST_DEVICE inline Census census_of(const algebra::Conclusion& conclusion, float side,
                                          const KeyTile& tile, const Place& place,
                                          const algebra::Sighting<float>& sighting, const Outcome& outcome) {
  using algebra::squared;
  constexpr float kLargeGain = 15;  // of the relief's information
  const float variance = tile.prior.variance + outcome.relief.released_variance;
  const float noise =
      algebra::parallax_noise(sighting, conclusion.epipole, conclusion.epipole_doubt, variance);

  const Triple ray = algebra::ray_of(place.bearing);
  const Triple from_beam = ray * (1 / sqrtf(ray.dot(ray))) - conclusion.beam;
  // The tiles next to the beam decide, and if there are none the nearest do.
  const float closeness = squared(side) / (squared(side) + from_beam.dot(from_beam));
  const float nearness = squared(closeness * squared(closeness));
  const float relative = squared(outcome.relief.value / conclusion.key_normal.dot(ray));
  const float unevenness = (1 - outcome.relief.on_plane) * (relative < 1 ? relative : 1);

  const auto if_found = [&](float value) { return outcome.is_found > 0 ? value : 0; };
  return {place.is_inside,
          place.is_masked,
          outcome.is_found,
          if_found(outcome.relief.on_plane),
          if_found(algebra::flag(variance > kLargeGain * noise)),
          if_found(unevenness),
          if_found(nearness),
          if_found(nearness * unevenness)};
}

}  // namespace nadir::kernels
