#pragma once

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/align.cuh"
#include "kernels/cuda/device_tiles.cuh"
#include "kernels/cuda/gain_products.cuh"
#include "kernels/cuda/prepare.cuh"

namespace nadir::kernels::cuda {

/// The buffers and launches of the CUDA back end. A frame costs an upload and four waits: for two
/// weighings, for the tiles' census and for the gain products. Requests and sums are small, and the kernels
/// touch each once, so they stay in page-locked memory.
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
        gain_job_(1),
        totals_(kPowerSums + 1),
        tiles_(layout, kSlots),
        chosen_(layout.grid.count()),
        input_(staged_.size()),
        remap_offsets_(remap.offsets.size()),
        remap_weights_(remap.weights.size()),
        binned_(remap.offsets.size()),
        pyramids_(static_cast<std::size_t>(kSlots) * layout.pyramid_pixels),
        partials_(static_cast<std::size_t>(layout.grid.count()) * kPowerSums) {
    device_.copy(remap.offsets.data(), remap.offsets.size(), remap_offsets_.data());
    device_.copy(remap.weights.data(), remap.weights.size(), remap_weights_.data());
    tiles_.start_on(device_, corners());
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
        find_[current][other] =
            device_.record([&] { tiles_.launch_finding(pyramid(other), pyramid(current)); });
        gain_[current][other] = device_.record([&] { launch_gain_products(current, other); });
      }
    }
  }

  [[nodiscard]] std::string name() const override { return "cuda (" + device_.name() + ")"; }

  [[nodiscard]] bool is_on_device() const override { return true; }

  void set_mask(const Mask& mask) override {
    wait();
    tiles_.set_mask(mask);
  }

  TileStates fetch_tiles() override {
    const TileStates states = tiles_.fetch();
    wait();
    return states;
  }

  std::span<const Batch<algebra::Equations>> fetch_equations() override {
    const std::span equations = tiles_.fetch_equations();
    wait();
    return equations;
  }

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

  static Size patches(Size size, int width = kSmoothedWidth) {
    return {blocks_for(size.width, width), blocks_for(size.height, kPatchHeight)};
  }

  Pixel* pyramid(int slot) { return pyramids_.data() + slot * layout().pyramid_pixels; }
  View<Pixel> image(int slot, int level) { return layout().levels[level].in(pyramid(slot)); }

  void wait() {
    device_.wait();
    is_uploading_ = is_finding_ = has_sent_keys_ = false;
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

  void take_keys(std::span<const Batch<KeyTile>> keys) override {
    if (has_sent_keys_) wait();
    tiles_.set_keys(keys);
    has_sent_keys_ = true;
  }

  void on_new_keyframe() override {
    if (is_finding_) wait();
    tiles_.begin(corners(), slots().current);
  }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    std::vector<AlignJob> jobs;
    for (const TileSearch& search : searches) jobs.push_back({corners()[jobs.size()], search});
    tiles_.align(jobs, pyramid(slots().key), pyramid(slots().current), tiles);
    wait();
  }

  void run_finding(const Forecast& forecast) override {
    const Range range("nadir find tiles");
    if (is_finding_) wait();
    *tiles_.memory().forecast = forecast;
    device_.replay(find_[slots().current][slots().key]);
    is_finding_ = true;
  }

  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    const Range range("nadir weigh tiles");
    tiles_.weigh(how);
    wait();
    sums = tiles_.normal_equations();
  }

  Census run_conclusion(const algebra::Conclusion& conclusion) override {
    const Range range("nadir conclude tiles");
    tiles_.conclude(conclusion, slots().current);
    wait();
    return tiles_.census();
  }

  GainProducts run_gain_products(const GainRequest& request) override {
    const Range range("nadir gain products");
    gain_job_[0] = job_for(request);
    device_.replay(gain_[slots().current][slots().previous]);
    wait();
    PowerSums sums{};
    std::copy_n(totals_.begin(), sums.size(), sums.begin());
    return assemble(sums, static_cast<int>(totals_.back()), request, layout());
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

  void launch_gain_products(int current, int previous) {
    tiles_.choose(gain_job_.data(), previous, chosen_.data());
    device_.launch(
        gain_kernel, Size{layout().grid.count(), 1},
        std::min(layout().grid.side / kBlockSide * kWarpSize, kThreads),
        GainArguments{layout().grid, layout().pinhole, image(previous, 0).read_only(),
                      image(current, 0).read_only(), gain_job_.data(), chosen_.data(), partials_.data()});
    device_.for_each_n(kPowerSums + 1,
                       SumPartials{partials_.data(), chosen_.data(), layout().grid.count(), totals_.data()});
  }

  Pinned<std::uint8_t> staged_;
  Pinned<std::uint8_t> downloaded_;
  Pinned<GainJob> gain_job_;
  Pinned<double> totals_;
  DeviceTiles<Device> tiles_;
  Buffer<std::uint8_t> chosen_;
  Buffer<std::uint8_t> input_;
  Buffer<std::int32_t> remap_offsets_;
  Buffer<std::int32_t> remap_weights_;
  Buffer<Pixel> binned_;
  Buffer<Pixel> pyramids_;
  Buffer<float> partials_;
  Graphs prepare_;
  std::array<Graphs, kSlots> find_;
  std::array<Graphs, kSlots> gain_;
  // Whether queued work has yet to read the staged frame, the forecast or the keys.
  bool is_uploading_ = false;
  bool is_finding_ = false;
  bool has_sent_keys_ = false;
  Device device_;  // last, so that it drains before the buffers are freed
};

}  // namespace nadir::kernels::cuda
