// nvcc's own host code and PTX, on the emulator.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "host/bench/gpu_measurement.hpp"
#include "host/bench/measurement.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/gpu/emulator.hpp"
#include "tests/kernels/parity_cases.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace kernels::parity;
using testing::HasSubstr;

/// The difference from the reference, or the fault.
std::string outcome_on(Emulator emulator, const ParityCase& sizes = kSmall) {
  reset_emulator(std::move(emulator));
  try {
    return difference_from_reference(kernels::make_cuda_backend, sizes);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

Emulator replacing(const std::string& from, const std::string& to) {
  return {.edit_ptx = [=](std::string& module) {
    for (std::size_t place = 0; (place = module.find(from, place)) != std::string::npos; place += to.size())
      module.replace(place, from.size(), to);
  }};
}

std::unique_ptr<kernels::Backend> plain_backend(const kernels::Layout& layout) {
  return kernels::make_cuda_backend(layout, kernels::make_remap(layout, std::identity()));
}

/// What follows the preparation in a frame that goes well, with the gain products of all the tiles.
void follow_tiles(kernels::Backend& backend) {
  backend.find_tiles({});
  for (int pass = 0; pass < 2; ++pass) backend.weigh_tiles({});
  backend.conclude_tiles({});
  backend.gain_products({});
}

TEST(Emulated, MatchesTheReferenceAsAnIntegratedGpuWithTheHighestPriorityAndFreesItsMemory) {
  EXPECT_EQ(outcome_on({.is_integrated = true}), "");
  EXPECT_EQ(emulator().priority, Emulator::kHighestPriority);
  EXPECT_EQ(emulated_memory().allocations(), 0U);
}

TEST(Emulated, CatchesTheRemovalOfTheBarrier) {
  const auto remove = [](std::string& module) {
    const std::size_t place = module.find("bar.sync");
    module.erase(place, module.find(';', place) - place);
    EXPECT_EQ(module.find("bar.sync"), std::string::npos) << "there is another to test";
  };
  EXPECT_THAT(outcome_on({.edit_ptx = remove}, kLargeTiles), HasSubstr("a race on shared memory"));
}

TEST(Emulated, CatchesAReadOutOfBoundsAResultReadBeforeItsWaitAndAnUnknownInstruction) {
  EXPECT_THAT(outcome_on({.skips_waits = true}), HasSubstr("differs"));
  EXPECT_THAT(outcome_on(replacing("sqrt.rn", "sqrt.approx")), HasSubstr("unknown PTX: sqrt.approx"));

  reset_emulator();
  const kernels::Layout layout = layout_for(kSmall.input, 1);
  const auto pixels = kernels::copy_to_gpu(std::vector<std::uint8_t>(std::size_t{43} * 41 - 1));
  const auto device = plain_backend(layout);
  device->prepare_from_device({pixels.get(), layout.input, 43}, {pixels.get(), {43, 1}, 43});
  EXPECT_THAT([&] { device->fetch_probe(); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("out of bounds at ld.global")));
}

TEST(Emulated, CatchesAReadOfWhatWasNeverWritten) {
  reset_emulator();
  const auto device = plain_backend(layout_for(kSmall.input, 1));
  EXPECT_THAT([&] { level_of(*device, 0); },
              testing::ThrowsMessage<std::runtime_error>(HasSubstr("never written")));
}

TEST(Emulated, TakesAFrameThatIsOnTheDeviceAlready) {
  reset_emulator();
  const kernels::Layout layout = layout_for({131, 107}, 2);
  const Frame frame(layout, waves, 29);
  const auto pixels = kernels::copy_to_gpu({frame.view().data, frame.view().row(106) + 131});
  const kernels::GreyView on_device{pixels.get(), layout.input, frame.view().stride};

  const auto device = plain_backend(layout);
  device->prepare(frame.view());
  const std::vector<kernels::Pixel> uploaded = level_of(*device, 2);
  device->prepare(Frame(layout, [](double, double) { return 0; }).view());
  device->prepare_from_device(on_device, {on_device.row(1), {131, 2}, 3 * on_device.stride});
  EXPECT_TRUE(std::equal(frame.view().row(4), frame.view().row(4) + 131, device->fetch_probe().row(1)));
  EXPECT_EQ(level_of(*device, 2), uploaded);
  EXPECT_THROW(kernels::make_cpu_backend(layout, kernels::make_remap(layout, std::identity()))
                   ->prepare_from_device(on_device, on_device),
               std::invalid_argument);
}

TEST(Emulated, AFrameCostsFourWaitsAndNoCopyButItsUploadUnlessTheGpuIsIntegrated) {
  const kernels::Layout layout = layout_for(kSmall.input, 1);
  for (const bool is_integrated : {false, true}) {
    reset_emulator({.is_integrated = is_integrated});
    const auto device = plain_backend(layout);
    device->prepare(Frame(layout, waves).view());
    device->keep_as_keyframe(grid_corners(layout));
    level_of(*device, 0);  // waits
    emulator().copies = emulator().waits = 0;
    for (int frame = 1; frame <= 4; ++frame) {
      device->prepare(Frame(layout, waves).view());
      follow_tiles(*device);
      device->keep_as_keyframe(grid_corners(layout));
      EXPECT_EQ(emulator().copies, is_integrated ? 0 : frame);
      EXPECT_EQ(emulator().waits, 4 * frame);
    }
  }
}

/// `before_frame` gets each frame's number.
std::vector<Estimate> estimates_of(const pipeline::Scene& scene, Estimator& estimator,
                                   const std::function<void(std::size_t)>& before_frame) {
  pipeline::Simulator simulator(scene);
  while (const std::optional<ImuSample> sample = simulator.next_imu()) estimator.add_imu(*sample);
  std::vector<Estimate> estimates;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    before_frame(frame);
    estimates.push_back(estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view()));
  }
  return estimates;
}

TEST(Emulated, AFrameOnTheDeviceCostsNoMoreCopiesOrWaitsAndItsRepeatIsNoticed) {
  constexpr std::size_t kRepeated = 8;
  const auto copies_and_waits = [&](bool is_on_device) {
    reset_emulator({.is_integrated = true});
    pipeline::Simulator simulator(quick_scene("circle", 0.5));
    Estimator estimator(simulator.calibration(), {.backend = BackendChoice::kCuda});
    while (const std::optional<ImuSample> sample = simulator.next_imu()) estimator.add_imu(*sample);
    std::vector<std::pair<int, int>> counts;
    for (std::size_t frame = 0; frame <= kRepeated + 1; ++frame) {
      const GreyImage image = simulator.image(std::min(frame, kRepeated));
      const auto pixels = kernels::copy_to_gpu(image.pixels);
      emulator().copies = emulator().waits = 0;
      const Time stamp = simulator.stamp(frame);
      const Estimate estimate =
          is_on_device
              ? estimator.add_device_frame(stamp, {pixels.get(), image.width, image.height, image.width})
              : estimator.add_frame(stamp, image.view());
      EXPECT_EQ(estimator.last_frame().is_repeated, frame > kRepeated);
      EXPECT_EQ(estimate.inlier_share > 0, frame > 0 && frame <= kRepeated);
      if (estimate.inlier_share > 0) counts.emplace_back(emulator().copies, emulator().waits);
    }
    return counts;
  };
  EXPECT_EQ(copies_and_waits(true), copies_and_waits(false));
}

TEST(Emulated, TheBenchmarkAccountsForEachStageAndStream) {
  reset_emulator();
  pipeline::Scene scene = host::bench_scene(128, 96);
  scene.seconds = 16;
  const kernels::GpuFacts gpu = kernels::measure_gpu();
  EXPECT_NEAR(gpu.copy_bandwidth, 2e9, 1e5);  // the emulator's events count a byte as a nanosecond
  auto [costs, throughputs, cut_short] =
      host::measure_on_gpu(pipeline::Footage(scene), {BackendChoice::kCuda}, gpu, std::chrono::hours(1),
                           std::array{1, 2, 100'000});
  for (const kernels::GpuStageCost& cost : costs.stages) EXPECT_GT(cost.seconds, 0);
  EXPECT_EQ(costs[kernels::GpuStage::kUpload].bytes, 128 * 96);
  EXPECT_NEAR(host::bandwidth_share(0, costs[kernels::GpuStage::kUpload], gpu), 1, 1e-4);
  ASSERT_EQ(throughputs.size(), 2U);
  EXPECT_GT(throughputs[1].from_device.frames_per_second, 0);
  EXPECT_THAT(cut_short, HasSubstr("memory"));
}

TEST(Emulated, InAHoverTheTilesComeBackInNoMoreThanAThirdOfTheFrames) {
  reset_emulator({.is_integrated = true});
  const pipeline::Scene scene = quick_scene("hover", 1.5);
  Estimator estimator(pipeline::Simulator(scene).calibration(), {.backend = BackendChoice::kCuda});
  int with_tiles = 0;
  const std::vector<Estimate> estimates = estimates_of(scene, estimator, [&](std::size_t) {
    // A look at the fixed parts is one copy, and a fetch of the tiles is three.
    with_tiles += std::exchange(emulator().copies, 0) >= 3 ? 1 : 0;
  });
  EXPECT_GT(estimates.back().inlier_share, 0.5);
  EXPECT_LE(3 * with_tiles, std::ssize(estimates));
  EXPECT_GT(std::ranges::count(estimator.tiles(), TileOutline::Kind::kPlane, &TileOutline::kind), 30);
}

TEST(Emulated, AutoTakesTheGpuOnlyIfItComputesRightlyAndHasTheMemory) {
  const Calibration calibration = pipeline::Simulator(pipeline::scene_named("circle")).calibration();
  const auto warning_on = [&](Emulator emulator) {
    reset_emulator(std::move(emulator));
    const Estimator estimator(calibration, {.working_width = 320});
    EXPECT_EQ(estimator.backend_name().starts_with("cuda"), estimator.backend_warning().empty());
    return estimator.backend_warning();
  };
  EXPECT_EQ(warning_on({}), "");
  const int allocations = std::numeric_limits<int>::max() - emulator().allocations_left;
  EXPECT_THAT(warning_on(replacing("fma.rn.f32", "max.f32")), HasSubstr("differs from the reference"));
  for (int left = 0; left < allocations; left += 3) {
    EXPECT_THAT(warning_on({.allocations_left = left}), HasSubstr("out of memory")) << left;
    EXPECT_EQ(emulated_memory().allocations(), 0U);
  }
}

/// Of a frame whose tiles are a third of a pixel from their prediction.
double count_instructions(kernels::Size size) {
  reset_emulator();
  const kernels::Layout layout = layout_for(size, 1);
  const auto device = plain_backend(layout);
  device->prepare(Frame(layout, waves).view());
  make_keyframe(*device, grid_corners(layout));
  level_of(*device, 0);  // waits
  emulator().instructions.clear();
  device->prepare(Frame(layout, [](double x, double y) { return waves(x + 0.3, y - 0.2); }).view());
  follow_tiles(*device);
  double total = 0;
  fmt::print("PTX instructions a pixel at {}x{}:", size.width, size.height);
  for (const char* kernel : {"bin_kernel", "Remapped", "Halved", "plan_kernel", "align_kernel",
                             "sight_kernel", "screen_kernel", "weigh_kernel", "sum_kernel", "conclude_kernel",
                             "mark_kernel", "census_kernel", "choose_kernel", "gain_kernel", "SumPartials"}) {
    double sum = 0;
    for (const auto& [symbol, count] : emulator().instructions)
      sum += symbol.find(kernel) != std::string::npos ? static_cast<double>(count) : 0;
    EXPECT_GT(sum, 0) << kernel;
    sum /= size.width * size.height;
    total += sum;
    fmt::print(" {} {:.1f},", kernel, sum);
  }
  fmt::print(" in all {:.0f}\n", total);
  return total;
}

/// Counts do not depend on the machine.
TEST(Emulated, CountsTheInstructionsOfADenseFrame) {
  count_instructions({320, 240});
  EXPECT_LT(count_instructions({1920, 1080}), 450);
}

/// It abandons memory, which the tests before it count.
TEST(Emulated, LeavesAGpuThatHangsWithoutWaitingForIt) {
  reset_emulator();
  const pipeline::Scene scene = quick_scene("circle", 0.6);
  {
    Estimator estimator(pipeline::Simulator(scene).calibration(), {.backend = BackendChoice::kCuda});
    const auto estimates =
        estimates_of(scene, estimator, [](std::size_t frame) { emulator().hangs = frame >= 5; });
    EXPECT_GT(estimates.back().inlier_share, 0.5);
    EXPECT_THAT(estimator.backend_warning(), HasSubstr("did not finish its work within 1000 ms"));
  }
  EXPECT_EQ(emulator().endless_waits, 0);
  // Once the device has come round, memory is freed again.
  emulator().hangs = false;
  const std::size_t abandoned = emulated_memory().allocations();
  for (int i = 0; i < 2; ++i) kernels::copy_to_gpu(std::vector<std::uint8_t>(1));
  EXPECT_LE(emulated_memory().allocations(), abandoned + 1);
}

}  // namespace
}  // namespace nadir::test
