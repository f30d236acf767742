#pragma once

// The stages of the work on each tile, around its alignment. The back ends share them, and differ only in how
// they run them over the tiles. Each takes one lane of a batch.

#include "kernels/mask.hpp"
#include "kernels/tile_outcome.hpp"

namespace nadir::kernels {

/// Where a back end keeps the tiles. The last batch is filled with tiles that are never found.
struct TileMemory {
  Pinhole pinhole;
  Size size;  ///< the image's
  TileGrid grid;
  int batches = 0;

  // The processor writes these in place.
  Forecast* forecast = nullptr;
  Mask* mask = nullptr;
  // These are where the kernels run.
  Batch<KeyTile>* keys = nullptr;
  Batch<Plan>* plans = nullptr;
  Batch<Aligned>* aligned = nullptr;
  Batch<Place>* places = nullptr;
  Batch<algebra::Sighting<float>>* sightings = nullptr;
  Batch<algebra::Equations>* equations = nullptr;
  Batch<algebra::Weight>* weights = nullptr;
  Batch<Outcome>* outcomes = nullptr;
  Batch<Census>* censuses = nullptr;

  /// A tile's side in blocks.
  [[nodiscard]] NADIR_HOST_DEVICE float block() const { return static_cast<float>(grid.side) / kBlockSide; }
  [[nodiscard]] NADIR_HOST_DEVICE Point pixel(Pair point) const {
    const auto [x, y] = pixel_of(pinhole, point);
    return {x, y};
  }
  [[nodiscard]] NADIR_HOST_DEVICE bool is_masked(Point centre) const {
    return mask->covers(centre, grid.side, size);
  }
};

/// In a keyframe, each tile is found where it lies.
NADIR_HOST_DEVICE inline void begin_stage(const TileMemory& m, int batch, int lane) {
  const KeyTile tile = m.keys[batch].get(lane);
  m.places[batch].set(lane, {tile.point, tile.point});
  m.outcomes[batch].set(lane, {algebra::relief_from(tile.prior, tile.on_plane > 0, tile.was_sighted > 0),
                               algebra::flag(batch * algebra::kBatchSize + lane < m.grid.count())});
}

NADIR_HOST_DEVICE inline void plan_stage(const TileMemory& m, const Forecast& frame, int batch, int lane) {
  m.plans[batch].set(
      lane, plan_tile(m.pinhole, frame, m.keys[batch].get(lane), m.outcomes[batch].get(lane).relief));
}

NADIR_HOST_DEVICE inline void sight_stage(const TileMemory& m, const Forecast& frame, int batch, int lane) {
  const Finding finding =
      sight_tile(m.pinhole, m.block(), frame, m.keys[batch].get(lane), m.outcomes[batch].get(lane).relief,
                 m.plans[batch].get(lane), m.aligned[batch].get(lane));
  m.places[batch].set(lane, finding.place);
  m.sightings[batch].set(lane, finding.sighting);
  m.equations[batch].set(lane, finding.equations);
}

NADIR_HOST_DEVICE inline void weigh_stage(const TileMemory& m, const algebra::Weighing& how, int batch,
                                          int lane) {
  m.weights[batch].set(lane, algebra::weigh(m.equations[batch].get(lane), how));
}

NADIR_HOST_DEVICE inline void conclude_stage(const TileMemory& m, const Forecast& frame,
                                             const algebra::Conclusion& conclusion, int batch, int lane) {
  const KeyTile tile = m.keys[batch].get(lane);
  const Place place = m.places[batch].get(lane);
  const algebra::Sighting<float> sighting = m.sightings[batch].get(lane);
  const Outcome outcome = conclude_tile(frame, conclusion, tile, m.outcomes[batch].get(lane).relief, sighting,
                                        place.is_good * (1 - place.is_masked));
  m.outcomes[batch].set(lane, outcome);
  m.censuses[batch].set(lane, census_of(conclusion, static_cast<float>(m.grid.side) / m.pinhole.focal, tile,
                                        place, sighting, outcome));
}

}  // namespace nadir::kernels
