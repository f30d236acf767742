#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/tile_store.hpp"

namespace nadir::kernels {

/// The buffers of a back end that computes in host memory.
class HostBackend : public Backend {
 public:
  void copy_level(int level, std::span<Pixel> to) final {
    std::copy_n(current(level).data, layout().levels[level].pixels(), to.begin());
  }
  [[nodiscard]] const TileMemory& tile_memory() const final { return store_.memory(); }

 protected:
  HostBackend(const Layout& layout, Remap remap)
      : Backend(layout),
        remap_(std::move(remap)),
        store_(layout),
        searches_(layout.grid.count()),
        alignments_(searches_.size()) {
    constexpr int kOverrun = 4 * kRowAlignment;  // a vector loop may look this far past the last row
    for (std::vector<Pixel>& pyramid : pyramids_) pyramid.resize(layout.pyramid_pixels + kOverrun);
    binned_.resize(remap_.offsets.size() + layout.levels[0].stride + kOverrun);  // and a row further
  }

  [[nodiscard]] const Remap& remap() const { return remap_; }
  View<Pixel> binned() { return layout().levels[0].in(binned_.data()); }

  View<Pixel> current(int level) { return layout().levels[level].in(pyramids_[slots().current].data()); }
  [[nodiscard]] ImageView image(int slot, int level) const {
    return layout().levels[level].in(pyramids_[slot].data());
  }

  /// Aligns each tile as its plan says.
  void align_as_planned() {
    const TileMemory& memory = tile_memory();
    for (int tile = 0; TileSearch& search : searches_) {
      const Plan plan = item_at(memory.plans, tile++);
      search = search_for(layout(), plan.frame_from_key, plan.reach);
    }
    run_alignment(searches_, alignments_);
    for (int tile = 0; const TileAlignment& alignment : alignments_)
      set_item(memory.aligned, tile++, in_floats(alignment));
  }

 private:
  template <typename T>
  using Vector = std::vector<T>;

  void copy_equations(std::span<Batch<algebra::Equations>> to) final {
    std::copy_n(tile_memory().equations, to.size(), to.begin());
  }

  Remap remap_;
  TileStore<Vector, Vector> store_;
  std::vector<TileSearch> searches_;
  std::vector<TileAlignment> alignments_;
  std::vector<Pixel> binned_;
  std::array<std::vector<Pixel>, kSlots> pyramids_;
};

}  // namespace nadir::kernels
