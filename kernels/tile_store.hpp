#pragma once

#include "kernels/tile_stages.hpp"

namespace nadir::kernels {

/// Owns a TileMemory. The caller reaches what is `Shared`, and only the kernels what is `Local`.
template <template <typename> typename Shared, template <typename> typename Local>
class TileStore {
 public:
  explicit TileStore(const Layout& layout)
      : batches_(algebra::batches_for(layout.grid.count())),
        memory_{layout.pinhole,    static_cast<float>(layout.grid.side) / kBlockSide,
                batches_,          forecast_.data(),
                keys_.data(),      is_free_.data(),
                places_.data(),    outcomes_.data(),
                plans_.data(),     aligned_.data(),
                sightings_.data(), equations_.data(),
                weights_.data()} {}

  [[nodiscard]] const TileMemory& memory() const { return memory_; }

 private:
  template <typename Item>
  using SharedBatches = Shared<Batch<Item>>;
  template <typename Item>
  using LocalBatches = Local<Batch<Item>>;

  int batches_;
  Shared<Forecast> forecast_ = Shared<Forecast>(1);
  SharedBatches<KeyTile> keys_ = SharedBatches<KeyTile>(batches_);
  Shared<float> is_free_ = Shared<float>(batches_ * algebra::kBatchSize);
  SharedBatches<Place> places_ = SharedBatches<Place>(batches_);
  SharedBatches<Outcome> outcomes_ = SharedBatches<Outcome>(batches_);
  LocalBatches<Plan> plans_ = LocalBatches<Plan>(batches_);
  LocalBatches<Aligned> aligned_ = LocalBatches<Aligned>(batches_);
  LocalBatches<algebra::Sighting<float>> sightings_ = LocalBatches<algebra::Sighting<float>>(batches_);
  LocalBatches<algebra::Equations> equations_ = LocalBatches<algebra::Equations>(batches_);
  LocalBatches<algebra::Weight> weights_ = LocalBatches<algebra::Weight>(batches_);
  TileMemory memory_;
};

}  // namespace nadir::kernels
