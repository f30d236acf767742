// The Highway back end against the reference.

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <iostream>

#include "kernels/power_sums.hpp"
#include "kernels/tile_solver.hpp"
#include "tests/kernels/parity_cases.hpp"

namespace nadir::kernels::parity {
namespace {

std::unique_ptr<Backend> make_cpu(const Layout& layout, const Remap& remap) {
  return make_cpu_backend(layout, remap);
}

int any(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high)); }

TEST(CpuParity, HoldsOnEveryInstructionSetOfThisProcessor) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    std::cout << hwy::TargetName(target) << '\n';
    for (const ParityCase& sizes : kCases) {
      EXPECT_EQ(difference_from_reference(make_cpu, sizes), "")
          << hwy::TargetName(target) << ", width " << sizes.input.width;
    }
    EXPECT_EQ(difference_from_reference(make_cpu, kLargeTiles), "") << hwy::TargetName(target);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(CpuParity, HoldsForBinsWhoseSumsPassSixteenBits) {
  EXPECT_EQ(difference_from_reference(make_cpu, {{1040, 990}, 24, 0}), "");
  EXPECT_EQ(difference_from_reference(make_cpu, {{1380, 1320}, 32, 0}), "");
}

TEST(CpuParity, HoldsWhenThreadsShareALargeImage) {
  parallel::Workers workers(3);
  const auto make = [&](const Layout& layout, const Remap& remap) {
    return make_cpu_backend(layout, remap, workers);
  };
  EXPECT_EQ(difference_from_reference(make, {{900, 650}, 1, 3}), "");
}

TEST(CpuParity, FailsWhenOneTileHasAnotherDepth) {
  const Layout layout = layout_for({131, 107}, 1);
  const Remap remap = make_remap(layout, std::identity());
  const std::array backends{make_cpu(layout, remap), make_reference_backend(layout, remap)};
  for (const auto& backend : backends) {
    backend->prepare(Frame(layout, waves).view());
    make_keyframe(*backend, grid_corners(layout));
    backend->prepare(Frame(layout, [](double x, double y) { return waves(x - 0.8, y - 0.6); }).view());
  }
  EXPECT_EQ(compare_tile_stages(*backends[0], *backends[1]), "");
  std::vector keys = keys_for(layout, grid_corners(layout));
  KeyTile tile = item_at(keys.data(), 12);
  tile.prior.mean += 0.2F;
  set_item(keys.data(), 12, tile);
  backends[0]->set_keys(keys);
  EXPECT_EQ(compare_tile_stages(*backends[0], *backends[1]), "the tiles' equations differ");
}

RC_GTEST_PROP(CpuParity, HoldsAtAnySizeAndStride, ()) {
  const int bin = any(1, 7);
  const ParityCase sizes{{any(40 * bin, 90 * bin), any(40 * bin, 60 * bin)}, bin, any(0, 70)};
  RC_ASSERT(difference_from_reference(make_cpu, sizes) == std::string());
}

RC_GTEST_PROP(TileGrid, KeepsTheTilesFewAndTheirWindowsInsideAtAnySize, ()) {
  const int height = any(kSmallestSide, 4000);
  const Layout layout = layout_for({any(std::max(height / 2, kSmallestSide), 2 * height), height}, 1);
  RC_ASSERT(layout.grid.count() < 700);
  RC_ASSERT(layout.level_count <= kMostLevels);
  const Corner last{layout.size().width - layout.grid.side - 1, height - layout.grid.side - 1};
  for (int level = 0; level < layout.level_count; ++level) {
    for (const Corner tile : {Corner{1, 1}, last}) {
      const Window window = window_of(layout, tile, level);
      const Size size = layout.levels[level].size;
      RC_ASSERT(std::min(window.x, window.y) > 0);
      RC_ASSERT(std::min(size.width - window.x, size.height - window.y) > window.side);
    }
  }
}

// Warps near a shift are blended from whole rows and the rest by gathers, so this covers both and their
// border.
RC_GTEST_PROP(CpuParity, HoldsForAnyLensAndWarp, ()) {
  const double strength = std::pow(10.0, any(-25, 1) / 10.0);
  std::array<double, 9> homography{1, 0, 0, 0, 1, 0, 0, 0, 1};
  for (int i = 0; i < 8; ++i) homography[i] += strength * any(-100, 101) / (i < 6 ? 100 : 300);
  const Layout layout = layout_for({100, 70}, 1);
  const Warp lens = pixel_warp(homography, layout.pinhole);
  const Remap remap = make_remap(layout, [&](Point p) { return lens(p.x, p.y); });

  const auto outcome = [&](const std::unique_ptr<Backend>& backend) {
    backend->prepare(Frame(layout, waves).view());
    backend->prepare(Frame(layout, [](double x, double y) { return waves(y, x); }).view());
    return std::pair(level_of(*backend, 0),
                     backend->gain_products({Prediction::kWarped, homography}).squared_error);
  };
  const auto [ours, our_error] = outcome(make_cpu(layout, remap));
  const auto [right, right_error] = outcome(make_reference_backend(layout, remap));
  RC_ASSERT(ours == right);
  RC_ASSERT(std::abs(our_error / right_error - 1) < 2e-5);
}

}  // namespace
}  // namespace nadir::kernels::parity
