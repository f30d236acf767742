#pragma once

// The stages that note which cells of the grid show the plane, and choose among them for the gain products.

#include <cmath>
#include <cstdint>

#include "kernels/tile_stages.hpp"

namespace nadir::kernels {

/// Tiles only ever set these flags, so their order does not matter.
struct PlaneCell {
  std::uint8_t is_shown = 0;
  std::uint8_t is_spoilt = 0;
};

/// The most texture that the plane is believed to have. The rim of what stands on it may pass for the plane,
/// and over smooth ground its gradients would outweigh all others. For `median`, see tile_screening.hpp.
template <typename Median>
NADIR_HOST_DEVICE float texture_bound(const TileMemory& m, const Median& median) {
  constexpr float kSharpest = 4;  // times the median tile's
  return kSharpest * median([&](int tile) {
           const Outcome outcome = item_at(m.outcomes, tile);
           return outcome.is_found * outcome.relief.on_plane > 0 ? item_at(m.places, tile).texture : NAN;
         });
}

/// `cells` begin cleared.
NADIR_HOST_DEVICE inline void mark_stage(const TileMemory& m, float sharpest, int tile, PlaneCell* cells) {
  const Place place = item_at(m.places, tile);
  const Outcome outcome = item_at(m.outcomes, tile);
  const Point centre = m.pixel(place.seen);
  const bool is_found = outcome.is_found > 0;
  if (place.texture <= sharpest && (!is_found || outcome.relief.on_plane > 0)) {
    if (const int cell = m.grid.tile_at(centre); is_found && cell >= 0) cells[cell].is_shown = 1;
    return;
  }
  // A tile straddles four cells.
  const float reach = m.grid.half();
  for (int corner = 0; corner < 4; ++corner) {
    const int cell = m.grid.tile_at(
        {centre.x + (corner % 2 == 0 ? -reach : reach), centre.y + (corner < 2 ? -reach : reach)});
    if (cell >= 0) cells[cell].is_spoilt = 1;
  }
}

/// A GainRequest as the kernels take it.
struct GainJob {
  Prediction prediction = Prediction::kWarped;
  Warp current_from_previous;
  float gain = 1;
  CellChoice choice;
  bool has_plane = false;  ///< whether the previous frame's cells were marked
};

/// `cells` are the previous frame's.
NADIR_HOST_DEVICE inline bool is_chosen(const TileMemory& m, const GainJob& job, const PlaneCell* cells,
                                        int cell) {
  const auto [only_plane, turns, turn] = job.choice;
  if (only_plane && (!job.has_plane || cells[cell].is_shown <= cells[cell].is_spoilt)) return false;
  if ((cell / m.grid.columns + turn - cell % m.grid.columns) % turns != 0) return false;
  const Corner corner = m.grid.corner(cell);
  const Point first{static_cast<float>(corner.x), static_cast<float>(corner.y)};
  return (!only_plane || job.current_from_previous.keeps_inside(first, m.grid.side, m.size)) &&
         !m.is_masked(m.grid.centre_of(corner));
}

}  // namespace nadir::kernels
