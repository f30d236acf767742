#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/align.cuh"
#include "kernels/cuda/gain_products.cuh"
#include "kernels/cuda/prepare.cuh"
#include "kernels/cuda/tiles.cuh"
#include "kernels/tile_store.hpp"

namespace nadir::kernels::cuda {

/// The buffers and launches of the CUDA back end. A frame costs an upload and five waits: for the tiles'
/// places, for two weighings, for the tiles' outcomes and for the gain products. Requests and results are
/// small, and the kernels touch each once, so they stay in page-locked memory.
///
/// `Device` wraps the CUDA runtime:
///   Buffer<T>, Pinned<T>          device and page-locked memory
///   copy(from, count, to)         queued, like launch(kernel, blocks, threads, arguments...)
///   for_each_n(count, function)   and this
///   record(work)                  a Graph of what `work` would queue, which replay(graph) queues
///   wait()                        returns when the queue is empty
///   Range                         names its lifetime to a profiler
template <typename Device>
class DeviceBackend final : public Backend {
 public:
  DeviceBackend(const Layout& layout, const Remap& remap)
      : Backend(layout),
        staged_(static_cast<std::size_t>(layout.input.width) * layout.input.height),
        key_corners_(corners().begin(), corners().end()),
        sums_(kSumRows * kViewSize),
        gain_job_(1),
        tile_flags_(layout.grid.count()),
        totals_(kPowerSums),
        store_(layout),
        jobs_(layout.grid.count()),
        alignments_(layout.grid.count()),
        input_(staged_.size()),
        remap_offsets_(remap.offsets.size()),
        remap_weights_(remap.weights.size()),
        binned_(remap.offsets.size()),
        pyramids_(static_cast<std::size_t>(kSlots) * layout.pyramid_pixels),
        partials_(static_cast<std::size_t>(layout.grid.count()) * kPowerSums) {
    device_.copy(remap.offsets.data(), remap.offsets.size(), remap_offsets_.data());
    device_.copy(remap.weights.data(), remap.weights.size(), remap_weights_.data());
    wait();
    // Page-locked memory is as near to an integrated GPU as its own.
    const std::uint8_t* input = device_.is_integrated() ? staged_.data() : input_.data();
    // A graph holds its kernels' arguments, so there is one for each choice of slots.
    for (int current = 0; current < kSlots; ++current) {
      prepare_[current] = device_.record([&] {
        if (input != staged_.data()) device_.copy(staged_.data(), staged_.size(), input_.data());
        launch_pyramid({input, layout.input, layout.input.width}, current);
      });
      for (int other = 0; other < kSlots; ++other) {
        find_[current][other] = device_.record([&] { launch_finding(current, other); });
        gain_[current][other] = device_.record([&] { launch_gain_products(current, other); });
      }
    }
  }

  [[nodiscard]] std::string name() const override { return "cuda (" + device_.name() + ")"; }

  [[nodiscard]] bool is_on_device() const override { return true; }

  [[nodiscard]] const TileMemory& tile_memory() const override { return store_.memory(); }

  void download(GreyView on_device, std::span<std::uint8_t> to) override {
    const auto width = static_cast<std::size_t>(on_device.size.width);
    if (to.size() != width * on_device.size.height)
      throw std::invalid_argument("the download does not fit its destination");
    // Page-locked, so that the rows are queued and not each waited for.
    if (downloaded_.size() < to.size()) downloaded_.resize(to.size());
    for (int y = 0; y < on_device.size.height; ++y)
      device_.copy(on_device.row(y), width, &downloaded_[y * width]);
    wait();
    std::copy_n(downloaded_.begin(), to.size(), to.begin());
  }

  void copy_level(int level, std::span<Pixel> to) override {
    device_.copy(image(slots().current, level).data, layout().levels[level].pixels(), to.data());
    wait();
  }

 private:
  template <typename T>
  using Buffer = typename Device::template Buffer<T>;
  template <typename T>
  using Pinned = typename Device::template Pinned<T>;
  using Graphs = std::array<typename Device::Graph, kSlots>;
  using Range = typename Device::Range;

  static int blocks_for(int count, int per_block) { return (count + per_block - 1) / per_block; }
  static Size patches(Size size, int width = kSmoothedWidth) {
    return {blocks_for(size.width, width), blocks_for(size.height, kPatchHeight)};
  }

  Pixel* pyramid(int slot) { return pyramids_.data() + slot * layout().pyramid_pixels; }
  View<Pixel> image(int slot, int level) { return layout().levels[level].in(pyramid(slot)); }

  void wait() {
    device_.wait();
    is_uploading_ = false;
  }

  void run_prepare(GreyView frame) override {
    const Range range("nadir prepare");
    if (is_uploading_) wait();  // only after a frame that was not aligned
    const View<std::uint8_t> staged{staged_.data(), frame.size, frame.size.width};
    for (int y = 0; y < frame.size.height; ++y) std::copy_n(frame.row(y), frame.size.width, staged.row(y));
    device_.replay(prepare_[slots().current]);
    is_uploading_ = true;
  }

  void run_prepare_from_device(GreyView frame) override {
    const Range range("nadir prepare");
    launch_pyramid(frame, slots().current);
    wait();  // the caller may reuse its pixels
  }

  void on_new_keyframe() override { std::ranges::copy(corners(), key_corners_.begin()); }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    std::vector<AlignJob> jobs;
    for (const TileSearch& search : searches) jobs.push_back({corners()[jobs.size()], search});
    device_.copy(jobs.data(), jobs.size(), jobs_.data());
    launch_alignment(slots().current, slots().key);
    device_.copy(alignments_.data(), tiles.size(), tiles.data());
    wait();
  }

  void run_finding() override {
    const Range range("nadir find tiles");
    device_.replay(find_[slots().current][slots().key]);
    wait();
  }

  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    const Range range("nadir weigh tiles");
    launch_per_tile(weigh_kernel, tile_memory(), how);
    device_.launch(sum_kernel, Size{kViewSize / kWarpsPerBlock, kSumRows}, kThreads, tile_memory(),
                   sums_.data());
    wait();
    sums = normal_equations_of(sums_);
  }

  void run_conclusion(const algebra::Conclusion& conclusion) override {
    const Range range("nadir conclude tiles");
    launch_per_tile(conclude_kernel, tile_memory(), conclusion);
    wait();
  }

  void copy_equations(std::span<Batch<algebra::Equations>> to) override {
    device_.copy(tile_memory().equations, to.size(), to.data());
    wait();
  }

  GainProducts run_gain_products(const GainRequest& request) override {
    const Range range("nadir gain products");
    std::ranges::copy(request.tiles, tile_flags_.begin());
    gain_job_[0] = {request.prediction, pixel_warp(request.current_from_previous, layout().pinhole),
                    request.gain};
    device_.replay(gain_[slots().current][slots().previous]);
    wait();
    PowerSums sums{};
    std::ranges::copy(totals_, sums.begin());
    return assemble(sums, request, layout());
  }

  void launch_pyramid(GreyView input, int slot) {
    const View<Pixel> binned = layout().levels[0].in(binned_.data());
    device_.launch(bin_kernel, patches(binned.size, kWarpSize), kThreads, input, layout().bin, binned);
    device_.launch(smooth_kernel<Remapped>, patches(binned.size), kThreads,
                   Remapped{binned.read_only(), remap_offsets_.data(), remap_weights_.data()},
                   image(slot, 0));
    for (int level = 1; level < layout().level_count; ++level) {
      device_.launch(smooth_kernel<Halved>, patches(image(slot, level).size), kThreads,
                     Halved{image(slot, level - 1).read_only()}, image(slot, level));
    }
  }

  template <typename... Arguments>
  void launch_per_tile(void (*kernel)(Arguments...), std::type_identity_t<Arguments>... arguments) {
    device_.launch(kernel, Size{blocks_for(tile_memory().batches * kBatchSize, kWarpSize), 1}, kWarpSize,
                   arguments...);
  }

  void launch_finding(int current, int key) {
    launch_per_tile(plan_kernel, layout(), tile_memory(), key_corners_.data(), jobs_.data());
    launch_alignment(current, key);
    launch_per_tile(sight_kernel, tile_memory(), alignments_.data(), layout().grid.count());
  }

  void launch_alignment(int current, int key) {
    device_.launch(
        align_kernel, Size{blocks_for(layout().grid.count(), kWarpsPerBlock), 1}, kThreads,
        AlignArguments{layout(), pyramid(key), pyramid(current), jobs_.data(), alignments_.data()});
  }

  void launch_gain_products(int current, int previous) {
    device_.launch(
        gain_kernel, Size{layout().grid.count(), 1},
        std::min(layout().grid.side / kBlockSide * kWarpSize, kThreads),
        GainArguments{layout().grid, layout().pinhole, image(previous, 0).read_only(),
                      image(current, 0).read_only(), gain_job_.data(), tile_flags_.data(), partials_.data()});
    device_.for_each_n(kPowerSums, SumPartials{partials_.data(), layout().grid.count(), totals_.data()});
  }

  Pinned<std::uint8_t> staged_;
  Pinned<std::uint8_t> downloaded_;
  Pinned<Corner> key_corners_;
  Pinned<Compensated> sums_;
  Pinned<GainJob> gain_job_;
  Pinned<std::uint8_t> tile_flags_;
  Pinned<double> totals_;
  TileStore<Pinned, Buffer> store_;
  Buffer<AlignJob> jobs_;
  Buffer<TileAlignment> alignments_;
  Buffer<std::uint8_t> input_;
  Buffer<std::int32_t> remap_offsets_;
  Buffer<std::int32_t> remap_weights_;
  Buffer<Pixel> binned_;
  Buffer<Pixel> pyramids_;
  Buffer<float> partials_;
  Graphs prepare_;
  std::array<Graphs, kSlots> find_;
  std::array<Graphs, kSlots> gain_;
  bool is_uploading_ = false;
  Device device_;  // last, so that it drains before the buffers are freed
};

}  // namespace nadir::kernels::cuda
