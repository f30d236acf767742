#include "kernels/host_backend.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/tile_screening.hpp"

namespace nadir::kernels {
namespace {

/// See tile_screening.hpp.
struct Median {
  std::span<float> scratch;  ///< one for each tile

  template <typename Value>
  float operator()(const Value& value) const {
    std::size_t count = 0;
    for (int tile = 0; tile < std::ssize(scratch); ++tile) {
      scratch[count] = value(tile);
      count += std::isfinite(scratch[count]) ? 1 : 0;
    }
    std::ranges::nth_element(scratch.first(count), scratch.begin() + static_cast<std::ptrdiff_t>(count / 2));
    return count > 0 ? scratch[count / 2] : NAN;
  }
};

}  // namespace

HostBackend::HostBackend(const Layout& layout, Remap remap)
    : Backend(layout),
      remap_(std::move(remap)),
      store_(layout, kSlots),
      searches_(layout.grid.count()),
      alignments_(searches_.size()),
      ranked_(searches_.size()),
      chosen_(searches_.size()) {
  constexpr int kOverrun = 4 * kRowAlignment;  // a vector loop may look this far past the last row
  for (std::vector<Pixel>& pyramid : pyramids_) pyramid.resize(layout.pyramid_pixels + kOverrun);
  binned_.resize(remap_.offsets.size() + layout.levels[0].stride + kOverrun);  // and a row further
}

void HostBackend::copy_level(int level, std::span<Pixel> to) {
  std::copy_n(current(level).data, layout().levels[level].pixels(), to.begin());
}

TileStates HostBackend::fetch_tiles() { return {memory().places, memory().sightings, memory().outcomes}; }

void HostBackend::take_keys(std::span<const Batch<KeyTile>> keys) { std::ranges::copy(keys, memory().keys); }

void HostBackend::on_new_keyframe() {
  forget_keyframe();
  for_each_tile([this](int batch, int lane) { begin_stage(memory(), batch, lane); });
  mark_plane();
}

void HostBackend::run_finding(const Forecast& forecast) {
  const TileMemory& m = memory();
  *m.forecast = forecast;
  plan_tiles();
  align_as_planned();
  sight_tiles();
  const float lag = lag_bound(m, Median{ranked_});
  if (lag == 0 && m.mask->is_empty()) return;
  for (int tile = 0; tile < m.grid.count(); ++tile) screen_stage(m, lag, tile);
}

void HostBackend::align_as_planned() {
  for (int tile = 0; TileSearch& search : searches_) {
    const Plan plan = item_at(memory().plans, tile++);
    search = search_for(layout(), plan.frame_from_key, plan.reach);
  }
  run_alignment(searches_, alignments_);
  for (int tile = 0; const TileAlignment& alignment : alignments_)
    set_item(memory().aligned, tile++, in_floats(alignment));
}

Census HostBackend::run_conclusion(const algebra::Conclusion& conclusion) {
  update_tiles(conclusion);
  mark_plane();
  return algebra::total_of(batches(memory().censuses));
}

void HostBackend::mark_plane() {
  const TileMemory m = memory();  // a copy, which no flag that is stored can change
  PlaneCell* cells = store_.cells(slots().current);
  std::fill_n(cells, m.grid.count(), PlaneCell());
  const float sharpest = texture_bound(m, Median{ranked_});
  for (int tile = 0; tile < m.grid.count(); ++tile) mark_stage(m, sharpest, tile, cells);
}

GainProducts HostBackend::run_gain_products(const GainRequest& request) {
  const TileMemory m = memory();
  const GainJob job = job_for(request);
  const PlaneCell* cells = store_.cells(slots().previous);
  for (int cell = 0; std::uint8_t& chosen : chosen_) chosen = is_chosen(m, job, cells, cell++) ? 1 : 0;
  return sum_cells(request, chosen_);
}

}  // namespace nadir::kernels
