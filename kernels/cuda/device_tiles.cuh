#pragma once

#include <algorithm>
#include <span>
#include <type_traits>

#include "kernels/backend.hpp"
#include "kernels/cuda/stream.cuh"
#include "kernels/cuda/tile_sums.cuh"
#include "kernels/tile_store.hpp"

namespace nadir::kernels::cuda {

/// The tiles of a DeviceBackend. It only queues work, so its results are there after the owner's next wait.
class DeviceTiles {
 public:
  DeviceTiles(const Layout& layout, int slots) : layout_(layout), store_(layout, slots) {}

  /// Before all else. The stream is the last of the owner's members to be made.
  void start_on(Stream& stream, std::span<const Corner> corners) {
    stream_ = &stream;
    send_keys();
    begin(corners, 0);
  }

  [[nodiscard]] const TileMemory& memory() const { return store_.memory(); }

  /// No work may be queued. A tile reads only a few of the tables' entries, so they stay with the host.
  void set_mask(Mask mask) {
    if (mask.counts != nullptr) {
      if (mask.counts != mask_source_)
        counts_.assign(mask.counts, mask.counts + Mask::table_size(layout_.size()));
      mask_source_ = mask.counts;
      mask.counts = counts_.data();
    }
    fixed_.resize(static_cast<std::size_t>(mask.cells.width) * mask.cells.height);
    if (mask.fixed != nullptr) {
      std::copy_n(mask.fixed, fixed_.size(), fixed_.begin());
      mask.fixed = fixed_.data();
    }
    *memory().mask = mask;
  }

  void set_keys(std::span<const Batch<KeyTile>> keys) {
    std::ranges::copy(keys, keys_.begin());
    send_keys();
  }

  void begin(std::span<const Corner> corners, int slot) {
    std::ranges::copy(corners, corners_.begin());
    launch(begin_kernel, memory(), store_.cells(slot));
    launch(mark_kernel, memory(), store_.cells(slot));
  }

  void launch_finding(const Pixel* key, const Pixel* current) {
    launch(plan_kernel, layout_, memory(), corners_.data(), jobs_.data());
    launch_alignment(key, current, jobs_.data(), alignments_.data());
    launch(sight_kernel, memory(), alignments_.data());
    launch(screen_kernel, memory());
  }

  void launch_alignment(const Pixel* key, const Pixel* current, const AlignJob* jobs, TileAlignment* to) {
    stream_->launch(align_kernel, Size{blocks_for(layout_.grid.count(), kWarpsPerBlock), 1}, kThreads,
                    AlignArguments{layout_, key, current, jobs, to});
  }

  void weigh(const algebra::Weighing& how) {
    launch(weigh_kernel, memory(), how);
    stream_->launch(sum_kernel, Size{kViewSize / kWarpsPerBlock, kSumRows}, kThreads, memory(), sums_.data());
  }
  [[nodiscard]] algebra::NormalEquations normal_equations() const { return normal_equations_of(sums_); }

  void conclude(const algebra::Conclusion& conclusion, int slot) {
    launch(conclude_kernel, memory(), conclusion, store_.cells(slot));
    launch(mark_kernel, memory(), store_.cells(slot));
    stream_->launch(census_kernel, Size{Batch<Census>::kFields, 1}, kWarpSize, memory(), census_.data());
  }
  [[nodiscard]] Census census() const { return census_[0].get(0); }

  void choose(const GainJob* job, int slot, std::uint8_t* chosen) {
    launch(choose_kernel, memory(), job, store_.cells(slot), chosen);
  }

  TileStates fetch() {
    return {fetch(memory().places, places_), fetch(memory().sightings, sightings_),
            fetch(memory().outcomes, outcomes_)};
  }
  std::span<const Batch<algebra::Equations>> fetch_equations() {
    return {fetch(memory().equations, equations_), equations_.size()};
  }

 private:
  template <typename Item>
  using Copies = Pinned<Batch<Item>>;

  void send_keys() { stream_->copy(keys_.data(), keys_.size(), memory().keys); }

  /// With a thread for each tile.
  template <typename... Arguments>
  void launch(void (*kernel)(Arguments...), std::type_identity_t<Arguments>... arguments) {
    stream_->launch(kernel, Size{blocks_for(memory().batches * kBatchSize, kWarpSize), 1}, kWarpSize,
                    arguments...);
  }

  template <typename Item>
  const Batch<Item>* fetch(const Batch<Item>* from, Copies<Item>& to) {
    stream_->copy(from, to.size(), to.data());
    return to.data();
  }

  Layout layout_;
  Stream* stream_ = nullptr;
  TileStore<Pinned, Buffer> store_;
  Buffer<AlignJob> jobs_ = Buffer<AlignJob>(layout_.grid.count());
  Buffer<TileAlignment> alignments_ = Buffer<TileAlignment>(layout_.grid.count());
  // What goes to the device.
  const int* mask_source_ = nullptr;
  Pinned<int> counts_;
  Pinned<std::uint8_t> fixed_;
  Pinned<Corner> corners_ = Pinned<Corner>(layout_.grid.count());
  Copies<KeyTile> keys_ = Copies<KeyTile>(memory().batches);
  // What comes back.
  Pinned<Compensated> sums_ = Pinned<Compensated>(kSumRows * kViewSize);
  Copies<Census> census_ = Copies<Census>(1);
  Copies<Place> places_ = Copies<Place>(memory().batches);
  Copies<algebra::Sighting<float>> sightings_ = Copies<algebra::Sighting<float>>(memory().batches);
  Copies<Outcome> outcomes_ = Copies<Outcome>(memory().batches);
  Copies<algebra::Equations> equations_ = Copies<algebra::Equations>(memory().batches);
};

}  // namespace nadir::kernels::cuda
