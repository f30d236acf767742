#pragma once

// The Highway kernels. Each runs the best instruction set of the processor it finds itself on.

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/layout.hpp"
#include "kernels/power_sums.hpp"
#include "kernels/tile_solver.hpp"

namespace nadir::kernels::simd {

const char* instruction_set();

/// Elements that a scratch row needs beyond the input's width.
inline constexpr int kScratchMargin = 4 * kRowAlignment;

void bin_row(GreyView input, int bin, int y, std::span<std::uint16_t> scratch, View<Pixel> binned);
void halve_row(ImageView fine, int y, std::span<Pixel> coarse);
/// The 3x3 binomial filter.
void smooth_row(const Pixel* above, const Pixel* middle, const Pixel* below, Pixel* scratch,
                std::span<Pixel> to);

/// A Remap in half the bytes, and in a form that needs no gathers. It suits the instruction set that made it.
struct RemapPlan {
  /// For each vector of pixels: the stretch of the binned image that they come from.
  struct Source {
    std::int32_t offset = 0;
    std::int32_t rows = 0;  ///< 0 where the lens scatters them too far, and the Remap itself is used
  };
  std::vector<Source> sources;
  std::vector<std::int32_t> taps;  ///< for each pixel: its weights, and its column and row in the stretch
};
RemapPlan plan_remap(const Remap& remap, Level level);
void remap_row(ImageView binned, const Remap& remap, const RemapPlan& plan, int y, Pixel* undistorted);

KeySums key_sums(ImageView key, Window window);
MatchSums match_sums(ImageView key, Window window, ImageView frame, const Warp& frame_from_window);

struct GainInputs {
  const Layout* layout = nullptr;
  const GainRequest* request = nullptr;
  ImageView previous;
  ImageView current;
  // Rows of the grid.
  int first_row = 0;
  int end_row = 0;
};

/// `scratch` holds kColumnSums floats for each pixel column of the grid.
PowerSums gain_sums(const GainInputs& inputs, std::span<float> scratch);

}  // namespace nadir::kernels::simd
