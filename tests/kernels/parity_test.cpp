#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <array>

#include "tests/support/fiber_backend.hpp"
#include "tests/support/fiber_block.hpp"
#include "tests/support/kernel_scene.hpp"

namespace nadir::test {
namespace {

constexpr ParityCase kSmall{{43, 41}, 1, 5};
// Odd sizes, odd and even bins, padded rows, and a width that takes two blocks of the gain kernel.
constexpr std::array kCases{kSmall, ParityCase{{151, 50}, 1, 0}, ParityCase{{131, 107}, 2, 3},
                            ParityCase{{155, 128}, 3, 1}, ParityCase{{203, 167}, 4, 13}};
constexpr std::array kOrders{ThreadOrder::kForward, ThreadOrder::kReverse, ThreadOrder::kShuffled};

TEST(CpuParity, HoldsOnEveryInstructionSetOfThisProcessor) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const ParityCase& sizes : kCases) {
      EXPECT_EQ(difference_from_reference(kernels::make_cpu_backend, sizes), "")
          << hwy::TargetName(target) << ", width " << sizes.input.width;
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(CpuParity, HoldsForBinsWhoseSumsPassSixteenBits) {
  EXPECT_EQ(difference_from_reference(kernels::make_cpu_backend, {{1040, 990}, 24, 0}), "");
  EXPECT_EQ(difference_from_reference(kernels::make_cpu_backend, {{1380, 1320}, 32, 0}), "");
}

RC_GTEST_PROP(CpuParity, HoldsAtAnySizeAndStride, ()) {
  const auto any = [](int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high)); };
  const int bin = any(1, 7);
  const ParityCase sizes{{any(40 * bin, 90 * bin), any(40 * bin, 60 * bin)}, bin, any(0, 70)};
  RC_ASSERT(difference_from_reference(kernels::make_cpu_backend, sizes) == std::string());
}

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
  const std::vector<kernels::Pixel> uploaded = device->current_pyramid();
  device->prepare(Frame(layout, [](double, double) { return 0; }).view());
  device->prepare_from_device(frame.view());
  EXPECT_EQ(device->current_pyramid(), uploaded);
  EXPECT_THROW(kernels::make_cpu_backend(layout, remap)->prepare_from_device(frame.view()),
               std::invalid_argument);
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
