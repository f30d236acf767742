#pragma once

// The stages of the work on each tile, around its alignment. The back ends share them, and differ only in how
// they run them over the tiles. Each takes one lane of a batch.

#include "kernels/tile_sighting.hpp"

namespace nadir::kernels {

/// Where a back end keeps the tiles. The last batch is filled with tiles that are never found.
struct TileMemory {
  Pinhole pinhole;
  float block = 1;  ///< a tile's side in blocks
  int batches = 0;

  // The caller writes these.
  Forecast* forecast = nullptr;
  Batch<KeyTile>* keys = nullptr;
  float* is_free = nullptr;  ///< a flag for each tile
  // The caller reads these, and at a keyframe writes the reliefs in the outcomes.
  Batch<Place>* places = nullptr;
  Batch<Outcome>* outcomes = nullptr;
  // These stay where the kernels run.
  Batch<Plan>* plans = nullptr;
  Batch<Aligned>* aligned = nullptr;
  Batch<algebra::Sighting<float>>* sightings = nullptr;
  Batch<algebra::Equations>* equations = nullptr;
  Batch<algebra::Weight>* weights = nullptr;
};

NADIR_HOST_DEVICE inline void plan_stage(const TileMemory& m, const Forecast& frame, int batch, int lane) {
  m.plans[batch].set(
      lane, plan_tile(m.pinhole, frame, m.keys[batch].get(lane), m.outcomes[batch].get(lane).relief));
}

NADIR_HOST_DEVICE inline void sight_stage(const TileMemory& m, const Forecast& frame, int batch, int lane) {
  const Finding finding =
      sight_tile(m.pinhole, m.block, frame, m.keys[batch].get(lane), m.outcomes[batch].get(lane).relief,
                 m.plans[batch].get(lane), m.aligned[batch].get(lane));
  m.places[batch].set(lane, finding.place);
  m.sightings[batch].set(lane, finding.sighting);
  m.equations[batch].set(lane, finding.equations);
}

NADIR_HOST_DEVICE inline void weigh_stage(const TileMemory& m, const algebra::Weighing& how, int batch,
                                          int lane) {
  m.weights[batch].set(
      lane, algebra::weigh(m.equations[batch].get(lane), m.is_free[batch * algebra::kBatchSize + lane], how));
}

NADIR_HOST_DEVICE inline void conclude_stage(const TileMemory& m, const Forecast& frame,
                                             const algebra::Conclusion& conclusion, int batch, int lane) {
  m.outcomes[batch].set(
      lane, conclude_tile(frame, conclusion, m.keys[batch].get(lane), m.outcomes[batch].get(lane).relief,
                          m.sightings[batch].get(lane),
                          m.places[batch].get(lane).is_good * m.is_free[batch * algebra::kBatchSize + lane]));
}

}  // namespace nadir::kernels
