#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "kernels/cpu/simd.hpp"
#include "kernels/host_backend.hpp"

namespace nadir::kernels {
namespace {

using parallel::Chunk;

// A chunk of a loop has about this much to do.
constexpr int kPixelsPerChunk = 1 << 17;

int tile_rows_per_chunk(const TileGrid& grid) {
  return std::max(kPixelsPerChunk / (grid.columns * grid.side * grid.side), 1);
}

/// One thread's.
struct Scratch {
  explicit Scratch(const Layout& layout)
      : sums(layout.input.width + simd::kScratchMargin),
        column_sum_count(static_cast<std::size_t>(layout.grid.columns) * layout.grid.side * kColumnSums),
        column_sums(hwy::AllocateAligned<float>(column_sum_count)) {
    for (std::vector<Pixel>& row : rows) row.resize(layout.size().width + simd::kScratchMargin);
  }

  std::vector<std::uint16_t> sums;
  std::array<std::vector<Pixel>, 4> rows;
  std::size_t column_sum_count;
  decltype(hwy::AllocateAligned<float>(0)) column_sums;
};

class CpuBackend final : public HostBackend {
 public:
  CpuBackend(const Layout& layout, Remap remap, parallel::Workers& workers)
      : HostBackend(layout, std::move(remap)),
        workers_(&workers),
        plan_(simd::plan_remap(this->remap(), layout.levels[0])),
        key_sums_(static_cast<std::size_t>(layout.grid.count()) * layout.level_count),
        partials_(parallel::count_chunks(layout.grid.rows, tile_rows_per_chunk(layout.grid))),
        columns_(
            hwy::AllocateAligned<double>((algebra::kViewSize + 1) * simd::column_stride(memory().batches))) {
    for (int worker = 0; worker < workers.count(); ++worker) scratch_.emplace_back(layout);
  }

  [[nodiscard]] std::string name() const override {
    return std::string("cpu (") + simd::instruction_set() + ")";
  }

 private:
  /// Sums for align_tile. A window's own are formed when it is first used, as coarse ones rarely are.
  struct TileSums {
    CpuBackend* backend = nullptr;
    int tile = 0;
    Window window;

    [[nodiscard]] ImageView key_image() const { return backend->image(backend->slots().key, window.level); }
    KeySums key(Window next) {
      window = next;
      std::optional<KeySums>& sums = backend->key_sums_[window.level * backend->layout().grid.count() + tile];
      if (!sums) sums = simd::key_sums(key_image(), window);
      return *sums;
    }
    [[nodiscard]] MatchSums match(const Warp& frame_from_window) const {
      return simd::match_sums(key_image(), window, backend->current(window.level).read_only(),
                              frame_from_window);
    }
  };

  /// Fills a level with the smoothed form of `make_row(y, row)`. The unsmoothed rows never leave the cache.
  template <typename MakeRow>
  void make_level(View<Pixel> level, const MakeRow& make_row) {
    const Size size = level.size;
    const auto width = static_cast<std::size_t>(size.width);
    workers_->for_chunks(size.height, kPixelsPerChunk / size.width, [&](Chunk chunk) {
      auto& rows = scratch_[chunk.worker].rows;
      const auto row = [&](int y) { return rows[std::clamp(y, 0, size.height - 1) % 3].data(); };
      for (int y = chunk.first, made = std::max(y - 1, 0); y < chunk.end; ++y) {
        for (; made < std::min(y + 2, size.height); ++made) make_row(made, std::span(row(made), width));
        simd::smooth_row(row(y - 1), row(y), row(y + 1), rows[3].data(), {level.row(y), width});
      }
    });
  }

  void run_prepare(GreyView frame) override {
    const Size size = layout().size();
    workers_->for_chunks(size.height, kPixelsPerChunk / size.width, [&](Chunk chunk) {
      for (int y = chunk.first; y < chunk.end; ++y)
        simd::bin_row(frame, layout().bin, y, scratch_[chunk.worker].sums, binned());
    });
    make_level(current(0), [&](int y, std::span<Pixel> row) {
      simd::remap_row(binned().read_only(), remap(), plan_, y, row.data());
    });
    for (int level = 1; level < layout().level_count; ++level) {
      make_level(current(level), [&](int y, std::span<Pixel> row) {
        simd::halve_row(current(level - 1).read_only(), y, row);
      });
    }
  }

  void forget_keyframe() override { std::ranges::fill(key_sums_, std::nullopt); }

  [[gnu::flatten]] TileAlignment align(int tile, const TileSearch& search) {
    TileSums sums{this, tile};
    return align_tile(layout(), corners()[tile], search, sums);
  }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    const TileGrid& grid = layout().grid;
    workers_->for_chunks(grid.count(), grid.columns * tile_rows_per_chunk(grid), [&](Chunk chunk) {
      for (int tile = chunk.first; tile < chunk.end; ++tile) tiles[tile] = align(tile, searches[tile]);
    });
  }

  void plan_tiles() override { simd::plan_tiles(memory()); }
  void sight_tiles() override { simd::sight_tiles(memory()); }

  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    simd::weigh_tiles(memory(), how, columns_.get(), sums);
  }

  void update_tiles(const algebra::Conclusion& conclusion) override {
    simd::conclude_tiles(memory(), conclusion);
  }

  GainProducts sum_cells(const GainRequest& request, std::span<const std::uint8_t> chosen) override {
    workers_->for_chunks(layout().grid.rows, tile_rows_per_chunk(layout().grid), [&](Chunk chunk) {
      const Scratch& scratch = scratch_[chunk.worker];
      partials_[chunk.index] = simd::gain_sums({&layout(), &request, chosen, image(slots().previous, 0),
                                                image(slots().current, 0), chunk.first, chunk.end},
                                               {scratch.column_sums.get(), scratch.column_sum_count});
    });
    PowerSums sums{};
    for (const PowerSums& partial : partials_)
      std::ranges::transform(sums, partial, sums.begin(), std::plus());
    return assemble(sums, static_cast<int>(std::ranges::count(chosen, 1)), request, layout());
  }

  parallel::Workers* workers_;
  simd::RemapPlan plan_;
  std::vector<Scratch> scratch_;
  std::vector<std::optional<KeySums>> key_sums_;
  std::vector<PowerSums> partials_;
  decltype(hwy::AllocateAligned<double>(0)) columns_;
};

}  // namespace

std::unique_ptr<Backend> make_cpu_backend(const Layout& layout, Remap remap, parallel::Workers& workers) {
  return std::make_unique<CpuBackend>(layout, std::move(remap), workers);
}

}  // namespace nadir::kernels
