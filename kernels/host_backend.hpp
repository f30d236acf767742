#pragma once

#include <array>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/tile_store.hpp"

namespace nadir::kernels {

/// The buffers of a back end that computes in host memory, and the stages that no vectors would speed up.
class HostBackend : public Backend {
 public:
  void copy_level(int level, std::span<Pixel> to) final;
  TileStates fetch_tiles() final;
  std::span<const Batch<algebra::Equations>> fetch_equations() final { return batches(memory().equations); }
  void set_mask(const Mask& mask) final { *memory().mask = mask; }

 protected:
  HostBackend(const Layout& layout, Remap remap);

  [[nodiscard]] const Remap& remap() const { return remap_; }
  View<Pixel> binned() { return layout().levels[0].in(binned_.data()); }

  View<Pixel> current(int level) { return layout().levels[level].in(pyramids_[slots().current].data()); }
  [[nodiscard]] ImageView image(int slot, int level) const {
    return layout().levels[level].in(pyramids_[slot].data());
  }

  [[nodiscard]] const TileMemory& memory() const { return store_.memory(); }
  template <typename Item>
  [[nodiscard]] std::span<const Batch<Item>> batches(const Batch<Item>* first) const {
    return {first, static_cast<std::size_t>(memory().batches)};
  }
  template <typename Stage>
  void for_each_tile(const Stage& stage) const {
    for (int batch = 0; batch < memory().batches; ++batch) {
      for (int lane = 0; lane < algebra::kBatchSize; ++lane) stage(batch, lane);
    }
  }

 private:
  template <typename T>
  using Vector = std::vector<T>;

  // What the back ends do in their own ways.
  virtual void forget_keyframe() {}
  virtual void plan_tiles() = 0;
  virtual void sight_tiles() = 0;
  virtual void update_tiles(const algebra::Conclusion& conclusion) = 0;
  /// `chosen` has a flag for each cell.
  virtual GainProducts sum_cells(const GainRequest& request, std::span<const std::uint8_t> chosen) = 0;

  void take_keys(std::span<const Batch<KeyTile>> keys) final;
  void on_new_keyframe() final;
  void run_finding(const Forecast& forecast) final;
  Census run_conclusion(const algebra::Conclusion& conclusion) final;
  GainProducts run_gain_products(const GainRequest& request) final;
  void align_as_planned();
  void mark_plane();

  Remap remap_;
  TileStore<Vector, Vector> store_;
  std::vector<TileSearch> searches_;
  std::vector<TileAlignment> alignments_;
  std::vector<float> ranked_;  // scratch
  std::vector<std::uint8_t> chosen_;
  std::vector<Pixel> binned_;
  std::array<std::vector<Pixel>, kSlots> pyramids_;
};

}  // namespace nadir::kernels
