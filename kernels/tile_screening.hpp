#pragma once

// The stage that masks tiles, between their sighting and their weighing.
//
// A stage that looks at all tiles gets a `median` from its back end. median(value) is the upper median of
// value(tile) over the tiles for which that is finite, and NaN if there is none.

#include <cmath>
#include <cstddef>

#include "kernels/tile_stages.hpp"

namespace nadir::kernels {

NADIR_HOST_DEVICE inline Pair travel_of(const TileMemory& m, int tile) {
  return item_at(m.places, tile).seen - item_at(m.keys, tile).point;
}

/// The squared travel under which a tile lags behind the others, as legs do. Only a sideways slide counts,
/// since some ground keeps still in a climb or a yaw.
template <typename Median>
NADIR_HOST_DEVICE float lag_bound(const TileMemory& m, const Median& median) {
  constexpr float kLeastSlide = 0.3F;  // pixels of a block
  constexpr float kLaggingShare = 0.25F;
  if (m.mask->is_complete) return 0;
  const auto travel = [&](int tile) {
    return item_at(m.places, tile).is_good > 0 ? travel_of(m, tile) : Pair{NAN, NAN};
  };
  const Pair slide{median([&](int tile) { return travel(tile).x; }),
                   median([&](int tile) { return travel(tile).y; })};
  const bool slides = slide.dot(slide) >= algebra::squared(kLeastSlide * m.block() / m.pinhole.focal);
  return slides ? algebra::squared(kLaggingShare) * slide.dot(slide) : 0;
}

/// It writes only fields that lag_bound does not read, so the two may run side by side.
NADIR_HOST_DEVICE inline void screen_stage(const TileMemory& m, float lag, int tile) {
  const Pair travel = travel_of(m, tile);
  if (travel.dot(travel) < lag || m.is_masked(m.pixel(item_at(m.keys, tile).point)) ||
      m.is_masked(m.pixel(item_at(m.places, tile).seen))) {
    algebra::field_at(m.places, tile, offsetof(Place, is_masked)) = 1;
    algebra::field_at(m.equations, tile, offsetof(algebra::Equations, is_sighted)) = 0;
  }
}

}  // namespace nadir::kernels
