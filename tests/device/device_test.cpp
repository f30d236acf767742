// The CUDA back end on a device. Without one these are skipped, unless NADIR_NEEDS_GPU is set. The emulator
// runs them too, but for the large sizes.

#include <gmock/gmock.h>

#include <bit>
#include <cstdlib>

#include "bench/gpu/agreement.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "tests/kernels/parity_cases.hpp"

namespace nadir::test {
namespace {

using namespace kernels::parity;
using testing::HasSubstr;

class OnDevice : public testing::Test {
 protected:
  void SetUp() override {
    const std::string obstacle = kernels::cuda_obstacle();
    if (obstacle.empty()) return;
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment.
    ASSERT_EQ(std::getenv("NADIR_NEEDS_GPU"), nullptr) << obstacle;
    GTEST_SKIP() << obstacle;
  }

  static void expect_parity(std::span<const ParityCase> cases) {
    const auto make = [](const kernels::Layout& layout, const kernels::Remap& remap) {
      return make_patient_cuda_backend(layout, remap, std::chrono::minutes(5));  // for the sanitizers
    };
    for (const ParityCase& sizes : cases)
      EXPECT_EQ(difference_from_reference(make, sizes), "")
          << "width " << sizes.input.width << ", bin " << sizes.bin;
  }

  static pipeline::Scene short_circle() {
    pipeline::Scene scene = at_half_size(pipeline::scene_named("circle"));
    scene.seconds = 3;
    return scene;
  }
};

TEST_F(OnDevice, MatchesTheReference) {
  expect_parity(kCases);
  expect_parity(std::array{kLargeTiles});
}

TEST_F(OnDevice, MatchesTheReferenceAtCamerasSizes) {
  expect_parity(std::to_array<ParityCase>({{{640, 480}, 1},
                                           {{640, 480}, 2},
                                           {{752, 480}, 1, 16},
                                           {{752, 480}, 2},
                                           {{1280, 720}, 1},
                                           {{1280, 720}, 4},
                                           {{1920, 1080}, 1, 128},
                                           {{1920, 1080}, 6},
                                           {{3840, 2160}, 12},
                                           {{3840, 2160}, 1}}));
}

TEST_F(OnDevice, FliesAsTheCpuDoesFromTheHostsFramesAndItsOwn) {
  pipeline::Simulator simulator(short_circle());
  const bench::Agreement agreement = bench::compare_backends(simulator, Settings().working_width);
  EXPECT_TRUE(agreement.holds());
  EXPECT_GT(agreement.compared, 30);
  EXPECT_LT(agreement.worst, 1e-3);
}

/// The fault spoils CUDA for the rest of the process, so this comes last.
TEST_F(OnDevice, FliesOnAfterAFault) {
  constexpr std::size_t kFaultAt = 60;  // frames
  pipeline::Simulator simulator(short_circle());
  Estimator estimator(simulator.calibration(), {.backend = BackendChoice::kCuda});
  pipeline::Feeder feeder(simulator);
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const Time stamp = simulator.stamp(frame);
    feeder.feed(estimator, stamp);
    const GreyImage image = simulator.image(frame);
    // A frame that lies nowhere, as when a camera's buffer has been unmapped.
    const GreyView wild{std::bit_cast<const std::uint8_t*>(std::uintptr_t{4096}), image.width, image.height,
                        image.width};
    EXPECT_EQ(estimator.backend_name().starts_with("cuda"), frame <= kFaultAt);
    if (frame > kFaultAt) {
      EXPECT_THAT([&] { estimator.add_device_frame(stamp, wild); },
                  testing::ThrowsMessage<InputError>(HasSubstr("to add_frame")));
    }
    const Estimate estimate = frame == kFaultAt ? estimator.add_device_frame(stamp, wild)
                                                : estimator.add_frame(stamp, image.view());
    if (frame < kFaultAt) continue;
    EXPECT_LT((estimate.velocity - simulator.truth(frame)->velocity).norm(), 0.1) << frame;
    EXPECT_TRUE(frame < kFaultAt + 4 || estimate.inlier_share > 0.5) << frame;
    EXPECT_EQ(estimate.resets, 0);
  }
  EXPECT_THAT(estimator.backend_warning(), HasSubstr("CUDA could not"));
}

}  // namespace
}  // namespace nadir::test
