#include <hwy/aligned_allocator.h>

#include <utility>

#include "kernels/cpu/simd.hpp"
#include "kernels/host_backend.hpp"

namespace nadir::kernels {
namespace {

class CpuBackend final : public HostBackend {
 public:
  CpuBackend(const Layout& layout, Remap remap)
      : HostBackend(layout, std::move(remap)),
        bin_row_(layout.input.width + simd::kScratchMargin),
        smooth_row_(bin_row_.size()),
        windows_(static_cast<std::size_t>(layout.grid.count()) * kLevels),
        column_sum_count_(static_cast<std::size_t>(layout.grid.columns) * kTileSide * kColumnSums),
        column_sums_(hwy::AllocateAligned<float>(column_sum_count_)) {}

  [[nodiscard]] std::string name() const override {
    return std::string("cpu (") + simd::instruction_set() + ")";
  }

 private:
  /// Sums for align_tile. A window is unpacked when first used, as coarse ones rarely are.
  struct TileSums {
    CpuBackend* backend = nullptr;
    int tile = 0;
    int level = 0;

    [[nodiscard]] simd::KeyWindow& unpacked() const {
      return backend->windows_[level * backend->layout().grid.count() + tile];
    }
    KeySums key(Window window) {
      level = window.level;
      if (unpacked().side == 0) simd::unpack(backend->image(backend->slots().key, level), window, unpacked());
      return unpacked().sums;
    }
    [[nodiscard]] MatchSums match(const Warp& frame_from_window) const {
      return simd::match(unpacked(), backend->current(level).read_only(), frame_from_window);
    }
  };

  void run_prepare(GreyView frame) override {
    simd::bin(frame, layout().bin, bin_row_, binned());
    simd::remap(binned().read_only(), remap(), unsmoothed(0));
    for (int level = 0; level < kLevels; ++level) {
      if (level > 0) simd::halve(current(level - 1).read_only(), unsmoothed(level));
      simd::smooth(unsmoothed(level).read_only(), smooth_row_, current(level));
    }
  }

  void on_new_keyframe() override {
    for (simd::KeyWindow& window : windows_) window.side = 0;
  }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    for (int tile = 0; tile < layout().grid.count(); ++tile) {
      TileSums sums{this, tile};
      tiles[tile] = align_tile(layout(), corners()[tile], searches[tile], sums);
    }
  }

  GainProducts run_gain_products(const GainRequest& request) override {
    const simd::GainInputs inputs{&layout(), &request, image(slots().previous, 0), image(slots().current, 0)};
    return assemble(simd::gain_sums(inputs, {column_sums_.get(), column_sum_count_}), request,
                    layout().pinhole);
  }

  std::vector<std::uint16_t> bin_row_;
  std::vector<Pixel> smooth_row_;
  std::vector<simd::KeyWindow> windows_;
  std::size_t column_sum_count_;
  decltype(hwy::AllocateAligned<float>(0)) column_sums_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const Layout& layout, Remap remap) {
  return std::make_unique<CpuBackend>(layout, std::move(remap));
}

}  // namespace nadir::kernels
