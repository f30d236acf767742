#pragma once

// The Highway kernels. Each runs the best instruction set of the processor it finds itself on.

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/layout.hpp"
#include "kernels/power_sums.hpp"
#include "kernels/tile_solver.hpp"
#include "kernels/tile_stages.hpp"

namespace nadir::kernels::simd {

const char* instruction_set();

/// Elements that a scratch row needs beyond the input's width.
inline constexpr int kScratchMargin = 4 * kRowAlignment;

void bin_row(GreyView input, int bin, int y, std::span<std::uint16_t> scratch, View<Pixel> binned);
void halve_row(ImageView fine, int y, std::span<Pixel> coarse);
/// The 3x3 binomial filter.
void smooth_row(const Pixel* above, const Pixel* middle, const Pixel* below, Pixel* scratch,
                std::span<Pixel> to);

/// A Remap in fewer bytes, and in a form that needs no gathers.
struct RemapPlan {
  static constexpr int kQuad = 4;
  // A tap has the right weight in its lowest bits, then the lower weight, and whether it lies a row down. Its
  // top byte is its column's first byte.
  static constexpr int kLowerShift = Remap::kWeightBits + 1;
  static constexpr int kRowShift = 2 * kLowerShift;
  static constexpr int kColumnShift = 25;

  /// For each four pixels: where the 8x3 of the binned image begin that they come from. It is negative where
  /// the lens scatters them too far, and the Remap itself is used.
  std::vector<std::int32_t> sources;
  std::vector<std::int32_t> taps;  ///< for each pixel
};
RemapPlan plan_remap(const Remap& remap, Level level);
void remap_row(ImageView binned, const Remap& remap, const RemapPlan& plan, int y, Pixel* undistorted);

KeySums key_sums(ImageView key, Window window);
MatchSums match_sums(ImageView key, Window window, ImageView frame, const Warp& frame_from_window);

void plan_tiles(const TileMemory& memory);
void sight_tiles(const TileMemory& memory);
/// The padding keeps the columns from sharing the cache's sets.
inline std::ptrdiff_t column_stride(int batches) {
  return std::ptrdiff_t{4 * batches + 1} * algebra::kBatchSize / 2;
}
/// `scratch` is aligned, and holds a column for each element of an Equation.
void weigh_tiles(const TileMemory& memory, const algebra::Weighing& how, double* scratch,
                 algebra::NormalEquations& sums);
void conclude_tiles(const TileMemory& memory, const algebra::Conclusion& conclusion);

struct GainInputs {
  const Layout* layout = nullptr;
  const GainRequest* request = nullptr;
  std::span<const std::uint8_t> chosen;  ///< a flag for each cell
  ImageView previous;
  ImageView current;
  // Rows of the grid.
  int first_row = 0;
  int end_row = 0;
};

/// `scratch` holds kColumnSums floats for each pixel column of the grid.
PowerSums gain_sums(const GainInputs& inputs, std::span<float> scratch);

}  // namespace nadir::kernels::simd
