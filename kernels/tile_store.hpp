#pragma once

#include "kernels/plane_cells.hpp"

namespace nadir::kernels {

/// Owns a TileMemory. The processor reaches what is `Shared`, and only the kernels what is `Local`.
template <template <typename> typename Shared, template <typename> typename Local>
class TileStore {
 public:
  /// Each of the frames in the `slots` has its own plane cells.
  TileStore(const Layout& layout, int slots)
      : batches_(algebra::batches_for(layout.grid.count())),
        cells_(static_cast<std::size_t>(slots) * layout.grid.count()),
        memory_{layout.pinhole,    layout.size(),     layout.grid,     batches_,         forecast_.data(),
                mask_.data(),      keys_.data(),      plans_.data(),   aligned_.data(),  places_.data(),
                sightings_.data(), equations_.data(), weights_.data(), outcomes_.data(), censuses_.data()} {}

  [[nodiscard]] const TileMemory& memory() const { return memory_; }
  PlaneCell* cells(int slot) { return cells_.data() + slot * memory_.grid.count(); }

 private:
  template <typename Item>
  using Batches = Local<Batch<Item>>;

  int batches_;
  Shared<Forecast> forecast_ = Shared<Forecast>(1);
  Shared<Mask> mask_ = Shared<Mask>(1);
  Batches<KeyTile> keys_ = Batches<KeyTile>(batches_);
  Batches<Plan> plans_ = Batches<Plan>(batches_);
  Batches<Aligned> aligned_ = Batches<Aligned>(batches_);
  Batches<Place> places_ = Batches<Place>(batches_);
  Batches<algebra::Sighting<float>> sightings_ = Batches<algebra::Sighting<float>>(batches_);
  Batches<algebra::Equations> equations_ = Batches<algebra::Equations>(batches_);
  Batches<algebra::Weight> weights_ = Batches<algebra::Weight>(batches_);
  Batches<Outcome> outcomes_ = Batches<Outcome>(batches_);
  Batches<Census> censuses_ = Batches<Census>(batches_);
  Local<PlaneCell> cells_;
  TileMemory memory_;
};

}  // namespace nadir::kernels
