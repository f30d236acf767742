#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "kernels/backend.hpp"
#include "kernels/cuda/align.cuh"
#include "kernels/cuda/gain_products.cuh"
#include "kernels/cuda/prepare.cuh"

namespace nadir::kernels::cuda {

/// The buffers and launches of the CUDA back end. `Device` is the CUDA runtime, or the tests' harness:
///   Buffer<T>, Pinned<T>          device and page-locked vectors; data(buffer) is the address
///   copy(from, count, to)         queued, like launch(kernel, blocks, threads, arguments...)
///   for_each_n(count, function)   and this
///   wait()                        returns when the queue is empty
template <typename Device>
class DeviceBackend final : public Backend {
 public:
  DeviceBackend(const Layout& layout, const Remap& remap)
      : Backend(layout),
        input_(static_cast<std::size_t>(layout.input.width) * layout.input.height),
        jobs_(layout.grid.count()),
        alignments_(layout.grid.count()),
        tile_flags_(layout.grid.count()),
        totals_(kPowerSums),
        remap_offsets_(remap.offsets.begin(), remap.offsets.end()),
        remap_weights_(remap.weights.begin(), remap.weights.end()),
        binned_(remap.offsets.size()),
        pyramids_(static_cast<std::size_t>(kSlots) * layout.pyramid_pixels),
        gain_blocks_{blocks_for(layout.grid.columns * kTileSide, kGainThreads), layout.grid.rows},
        partials_(static_cast<std::size_t>(gain_blocks_.width) * gain_blocks_.height * kPowerSums) {}

  [[nodiscard]] std::string name() const override { return "cuda (" + device_.name() + ")"; }

  [[nodiscard]] bool is_on_device() const override { return true; }

  [[nodiscard]] std::vector<Pixel> current_pyramid() override {
    std::vector<Pixel> pixels(layout().pyramid_pixels);
    device_.copy(pyramid(slots().current), pixels.size(), pixels.data());
    device_.wait();
    return pixels;
  }

 private:
  template <typename T>
  using Buffer = typename Device::template Buffer<T>;

  /// A device buffer with its page-locked twin, through which copies are asynchronous.
  template <typename T>
  struct Mirrored {
    explicit Mirrored(std::size_t count) : host(count), device(count) {}
    typename Device::template Pinned<T> host;
    Buffer<T> device;
  };

  static int blocks_for(int count, int per_block) { return (count + per_block - 1) / per_block; }
  static Size patches(Size size) {
    return {blocks_for(size.width, kPatchWidth), blocks_for(size.height, kPatchHeight)};
  }

  Pixel* pyramid(int slot) { return Device::data(pyramids_) + slot * layout().pyramid_pixels; }
  View<Pixel> image(int slot, int level) { return layout().levels[level].in(pyramid(slot)); }

  template <typename T>
  const T* upload(Mirrored<T>& buffer) {
    device_.copy(buffer.host.data(), buffer.host.size(), Device::data(buffer.device));
    return Device::data(buffer.device);
  }

  template <typename T>
  void download(Mirrored<T>& buffer, std::span<T> to) {
    device_.copy(Device::data(buffer.device), buffer.host.size(), buffer.host.data());
    device_.wait();
    std::ranges::copy(buffer.host, to.begin());
  }

  void run_prepare(GreyView frame) override {
    device_.wait();  // the last frame's upload may still be reading the staging buffer
    const View<std::uint8_t> staged{input_.host.data(), frame.size, frame.size.width};
    for (int y = 0; y < frame.size.height; ++y) std::copy_n(frame.row(y), frame.size.width, staged.row(y));
    build_pyramid({upload(input_), staged.size, staged.stride});
  }

  void run_prepare_from_device(GreyView frame) override {
    build_pyramid(frame);
    device_.wait();  // the caller may reuse its pixels
  }

  void build_pyramid(GreyView input) {
    const int slot = slots().current;
    const View<Pixel> binned = layout().levels[0].in(Device::data(binned_));
    device_.launch(bin_kernel, patches(binned.size), kPatchThreads, input, layout().bin, binned);
    device_.launch(smooth_kernel<Remapped>, patches(binned.size), kPatchThreads,
                   Remapped{binned.read_only(), Device::data(remap_offsets_), Device::data(remap_weights_)},
                   image(slot, 0));
    for (int level = 1; level < kLevels; ++level) {
      device_.launch(smooth_kernel<Halved>, patches(image(slot, level).size), kPatchThreads,
                     Halved{image(slot, level - 1).read_only()}, image(slot, level));
    }
  }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    for (std::size_t i = 0; i < tiles.size(); ++i) jobs_.host[i] = {corners()[i], searches[i]};
    device_.launch(align_kernel, Size{layout().grid.count(), 1}, kAlignThreads,
                   AlignArguments{layout(), pyramid(slots().key), pyramid(slots().current), upload(jobs_),
                                  Device::data(alignments_.device)});
    download(alignments_, tiles);
  }

  GainProducts run_gain_products(const GainRequest& request) override {
    std::ranges::copy(request.tiles, tile_flags_.host.begin());
    const Pinhole pinhole = layout().pinhole;
    device_.launch(
        gain_kernel, gain_blocks_, kGainThreads,
        GainArguments{layout().grid, pinhole, request.prediction,
                      pixel_warp(request.current_from_previous, pinhole), request.gain,
                      image(slots().previous, 0).read_only(), image(slots().current, 0).read_only(),
                      upload(tile_flags_), Device::data(partials_)});
    device_.for_each_n(kPowerSums,
                       SumPartials{Device::data(partials_), gain_blocks_.width * gain_blocks_.height,
                                   Device::data(totals_.device)});
    PowerSums sums{};
    download(totals_, std::span<double>(sums));
    return assemble(sums, request, pinhole);
  }

  Mirrored<std::uint8_t> input_;
  Mirrored<AlignJob> jobs_;
  Mirrored<TileAlignment> alignments_;
  Mirrored<std::uint8_t> tile_flags_;
  Mirrored<double> totals_;
  Buffer<std::int32_t> remap_offsets_;
  Buffer<std::int32_t> remap_weights_;
  Buffer<Pixel> binned_;
  Buffer<Pixel> pyramids_;
  Size gain_blocks_;
  Buffer<float> partials_;
  Device device_;  // last, so that it starts after the buffers are filled and drains before they are freed
};

}  // namespace nadir::kernels::cuda
