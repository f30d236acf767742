#pragma once

#include <algorithm>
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
class DeviceBackend final : public Backend {
 public:
  DeviceBackend(const Layout& layout, const Remap& remap, std::chrono::nanoseconds patience)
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
        partials_(static_cast<std::size_t>(layout.grid.count()) * kPowerSums),
        stream_(patience) {
    tiles_.start_on(stream_, corners());
    upload(remap.offsets, remap_offsets_);
    upload(remap.weights, remap_weights_);
    // A graph holds its kernels' arguments, so there is one for each choice of slots.
    for (int current = 0; current < kSlots; ++current) {
      smooth_[current] = stream_.record([&] { launch_smoothing(current); });
      for (int other = 0; other < kSlots; ++other) {
        find_[current][other] =
            stream_.record([&] { tiles_.launch_finding(pyramid(other), pyramid(current)); });
        gain_[current][other] = stream_.record([&] { launch_gain_products(current, other); });
      }
    }
  }

  [[nodiscard]] std::string name() const override { return "cuda (" + stream_.name() + ")"; }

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

  GreyView fetch_probe() override {
    if (is_probing_) wait();
    return probe_;
  }

  void copy_level(int level, std::span<Pixel> to) override {
    level_.resize(layout().levels[level].pixels());
    stream_.copy_rows(image(slots().current, level).read_only(), level_.data());
    wait();
    std::ranges::copy(level_, to.begin());
  }

  void time_gpu_stages(GpuCosts* costs) override {
    wait();
    stream_.time_stages(costs);
  }

 private:
  using Graphs = std::array<Stream::Graph, kSlots>;

  static Size patches(Size size, int width = kSmoothedWidth) {
    return {blocks_for(size.width, width), blocks_for(size.height, kPatchHeight)};
  }

  double working_pixels() const { return layout().size().width * layout().size().height; }
  View<Pixel> binned() { return layout().levels[0].in(binned_.data()); }
  Pixel* pyramid(int slot) { return pyramids_.data() + slot * layout().pyramid_pixels; }
  View<Pixel> image(int slot, int level) { return layout().levels[level].in(pyramid(slot)); }

  void wait() {
    stream_.wait();
    is_uploading_ = is_probing_ = is_finding_ = has_sent_keys_ = false;
  }

  void upload(const std::vector<std::int32_t>& table, Buffer<std::int32_t>& to) {
    const Pinned<std::int32_t> staged(table.begin(), table.end());
    stream_.copy(staged.data(), staged.size(), to.data());
    wait();
  }

  void run_prepare(GreyView frame) override {
    if (is_uploading_) wait();  // only after a frame that was not aligned
    View<std::uint8_t> input{staged_.data(), frame.size, frame.size.width};
    for (int y = 0; y < frame.size.height; ++y) std::copy_n(frame.row(y), frame.size.width, input.row(y));
    // Page-locked memory is as near to an integrated GPU as its own.
    if (!stream_.is_integrated()) {
      input.data = input_.data();
      stream_.stage(GpuStage::kUpload, [&] { stream_.copy(staged_.data(), staged_.size(), input.data); });
      stream_.count_bytes(GpuStage::kUpload, static_cast<double>(staged_.size()));
    }
    stream_.stage(GpuStage::kPrepare, [&] { launch_pyramid(input.read_only()); });
    is_uploading_ = true;
  }

  void run_prepare_from_device(GreyView frame, GreyView probe) override {
    probed_.resize(static_cast<std::size_t>(probe.size.width) * probe.size.height);
    const View<std::uint8_t> to{probed_.data(), probe.size, probe.size.width};
    probe_ = to.read_only();
    stream_.stage(GpuStage::kPrepare, [&] {
      launch_pyramid(frame);
      stream_.launch(gather_kernel, Size{blocks_for(to.size.width, kThreads), to.size.height}, kThreads,
                     probe, to);
    });
    is_probing_ = true;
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
    Pinned<AlignJob> jobs(searches.size());
    Pinned<TileAlignment> found(tiles.size());
    for (std::size_t tile = 0; tile < jobs.size(); ++tile) jobs[tile] = {corners()[tile], searches[tile]};
    tiles_.launch_alignment(pyramid(slots().key), pyramid(slots().current), jobs.data(), found.data());
    wait();
    std::ranges::copy(found, tiles.begin());
  }

  void run_finding(const Forecast& forecast) override {
    if (is_finding_) wait();
    *tiles_.memory().forecast = forecast;
    stream_.stage(GpuStage::kAlign, [&] { stream_.replay(find_[slots().current][slots().key]); });
    stream_.count_bytes(GpuStage::kAlign, 2 * sizeof(Pixel) * working_pixels());
    is_finding_ = true;
  }

  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    stream_.stage(GpuStage::kWeigh, [&] { tiles_.weigh(how); });
    wait();
    sums = tiles_.normal_equations();
  }

  Census run_conclusion(const algebra::Conclusion& conclusion) override {
    stream_.stage(GpuStage::kConclude, [&] { tiles_.conclude(conclusion, slots().current); });
    wait();
    return tiles_.census();
  }

  GainProducts run_gain_products(const GainRequest& request) override {
    gain_job_[0] = job_for(request);
    stream_.stage(GpuStage::kGainProducts, [&] { stream_.replay(gain_[slots().current][slots().previous]); });
    wait();
    PowerSums sums{};
    std::copy_n(totals_.begin(), sums.size(), sums.begin());
    const GainProducts products = assemble(sums, static_cast<int>(totals_.back()), request, layout());
    stream_.count_bytes(GpuStage::kGainProducts, 2.0 * sizeof(Pixel) * products.pixels);
    return products;
  }

  /// The binning is outside the graph, since each frame on the device lies somewhere else.
  void launch_pyramid(GreyView input) {
    stream_.launch(bin_kernel, patches(binned().size, kWarpSize), kThreads, input, layout().bin, binned());
    stream_.replay(smooth_[slots().current]);
    // The binned image is written and read, and so are the levels. The lens's table is only read.
    stream_.count_bytes(GpuStage::kPrepare,
                        static_cast<double>(staged_.size()) +
                            2 * sizeof(Pixel) * (working_pixels() + layout().pyramid_pixels) +
                            2 * sizeof(std::int32_t) * working_pixels());
  }

  void launch_smoothing(int slot) {
    stream_.launch(smooth_kernel<Remapped>, patches(binned().size), kThreads,
                   Remapped{binned().read_only(), remap_offsets_.data(), remap_weights_.data()},
                   image(slot, 0));
    for (int level = 1; level < layout().level_count; ++level) {
      stream_.launch(smooth_kernel<Halved>, patches(image(slot, level).size), kThreads,
                     Halved{image(slot, level - 1).read_only()}, image(slot, level));
    }
  }

  void launch_gain_products(int current, int previous) {
    tiles_.choose(gain_job_.data(), previous, chosen_.data());
    stream_.launch(
        gain_kernel, Size{layout().grid.count(), 1},
        std::min(layout().grid.side / kBlockSide * kWarpSize, kThreads),
        GainArguments{layout().grid, layout().pinhole, image(previous, 0).read_only(),
                      image(current, 0).read_only(), gain_job_.data(), chosen_.data(), partials_.data()});
    stream_.for_each_n(kPowerSums + 1,
                       SumPartials{partials_.data(), chosen_.data(), layout().grid.count(), totals_.data()});
  }

  Pinned<std::uint8_t> staged_;
  Pinned<std::uint8_t> probed_;
  GreyView probe_;  // of probed_
  Pinned<Pixel> level_;
  Pinned<GainJob> gain_job_;
  Pinned<double> totals_;
  DeviceTiles tiles_;
  Buffer<std::uint8_t> chosen_;
  Buffer<std::uint8_t> input_;
  Buffer<std::int32_t> remap_offsets_;
  Buffer<std::int32_t> remap_weights_;
  Buffer<Pixel> binned_;
  Buffer<Pixel> pyramids_;
  Buffer<float> partials_;
  Graphs smooth_;
  std::array<Graphs, kSlots> find_;
  std::array<Graphs, kSlots> gain_;
  // Whether queued work has yet to read the staged frame, a frame on the device, the forecast or the keys.
  bool is_uploading_ = false;
  bool is_probing_ = false;
  bool is_finding_ = false;
  bool has_sent_keys_ = false;
  Stream stream_;  // last, so that it drains before the buffers are freed
};

}  // namespace nadir::kernels::cuda
