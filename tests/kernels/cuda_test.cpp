// The CUDA back end against the reference: on the fiber harness, and on a device if there is one.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "tests/kernels/parity_cases.hpp"
#include "tests/support/fiber_backend.hpp"
#include "tests/support/fiber_block.hpp"

namespace nadir::test {
namespace {

using namespace kernels::parity;

constexpr std::array kOrders{ThreadOrder::kForward, ThreadOrder::kReverse, ThreadOrder::kShuffled};

class CudaOnFibers : public testing::TestWithParam<ThreadOrder> {};

TEST_P(CudaOnFibers, MatchesTheReference) {
  harness() = {GetParam()};
  for (const ParityCase& sizes : kCases) {
    EXPECT_EQ(difference_from_reference(make_fiber_backend, sizes), "") << "width " << sizes.input.width;
  }
}

INSTANTIATE_TEST_SUITE_P(ThreadOrders, CudaOnFibers, testing::ValuesIn(kOrders));

TEST(DeviceFrames, TakesAFrameThatIsOnTheDeviceAlready) {
  harness() = {};
  const kernels::Layout layout = layout_for({131, 107}, 2);
  const kernels::Remap remap = kernels::make_remap(layout, [](kernels::Point pixel) { return pixel; });
  const Frame frame(layout, waves, 29);
  const auto device = make_fiber_backend(layout, remap);
  device->prepare(frame.view());
  const std::vector<kernels::Pixel> uploaded = level_of(*device, 2);
  device->prepare(Frame(layout, [](double, double) { return 0; }).view());
  device->prepare_from_device(frame.view());
  EXPECT_EQ(level_of(*device, 2), uploaded);
  const kernels::GreyView every_third{frame.view().row(1), {layout.input.width, 2}, 3 * frame.view().stride};
  std::vector<std::uint8_t> rows(std::size_t{2} * layout.input.width);
  device->download(every_third, rows);
  EXPECT_TRUE(std::equal(rows.begin() + layout.input.width, rows.end(), frame.view().row(4)));
  EXPECT_THROW(kernels::make_cpu_backend(layout, remap)->prepare_from_device(frame.view()),
               std::invalid_argument);
}

TEST(DeviceFrames, AFrameCostsOneUploadAndTwoWaits) {
  harness() = {};
  const kernels::Layout layout = layout_for(kSmall.input, 1);
  const auto device = make_fiber_backend(layout, kernels::make_remap(layout, std::identity()));
  const std::vector<std::uint8_t> tiles(layout.grid.count(), 1);
  for (int frame = 1; frame <= 4; ++frame) {
    device->prepare(Frame(layout, waves).view());
    device->align_tiles(std::vector<kernels::TileSearch>(tiles.size()));
    device->gain_products({.tiles = tiles});
    device->keep_as_keyframe(grid_corners(layout));
    EXPECT_EQ(harness().copies, frame);
    EXPECT_EQ(harness().waits, 2 * frame);
  }
}

TEST(FiberHarness, CatchesTheRemovalOfEachBarrierInTheKernels) {
  harness() = {};
  ASSERT_EQ(difference_from_reference(make_fiber_backend, kSmall), "");
  const std::set<std::string> barriers = harness().barriers;
  EXPECT_EQ(barriers.size(), 6U);
  for (const std::string& barrier : barriers) {
    const auto breaks_parity = [&](ThreadOrder order) {
      harness() = {order, barrier};
      try {
        return !difference_from_reference(make_fiber_backend, kSmall).empty();
      } catch (const std::runtime_error&) {
        return true;  // threads that read different totals took different branches
      }
    };
    EXPECT_TRUE(std::ranges::any_of(kOrders, breaks_parity)) << barrier;
  }
}

TEST(FiberHarness, ReportsABarrierThatNotAllThreadsReach) {
  harness() = {};
  const auto diverge = [] {
    if (position().thread.x != 5) sync_block();
  };
  EXPECT_THROW(run_grid({1, 1}, 32, diverge), std::runtime_error);
}

TEST(CudaOnDevice, MatchesTheReference) {
  if (const std::string obstacle = kernels::cuda_obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  for (const ParityCase& sizes : kCases) {
    EXPECT_EQ(difference_from_reference(kernels::make_cuda_backend, sizes), "")
        << "width " << sizes.input.width;
  }
}

}  // namespace
}  // namespace nadir::test
