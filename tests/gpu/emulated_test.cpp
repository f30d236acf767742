// nvcc's own host code and PTX, on the emulator.

#include <fmt/core.h>
#include <gmock/gmock.h>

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

TEST(Emulated, MatchesTheReference) {
  for (const ParityCase& sizes : kCases)
    EXPECT_EQ(outcome_on({}, sizes), "") << "width " << sizes.input.width;
  EXPECT_EQ(outcome_on({.is_integrated = true}), "");
  EXPECT_EQ(emulated_memory().allocations(), 0U);
}

TEST(Emulated, MatchesTheReferenceWithLargeTiles) { EXPECT_EQ(outcome_on({}, kLargeTiles), ""); }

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
  void* pixels = emulated_memory().allocate(std::size_t{43} * 41 - 1);
  EXPECT_THAT(
      [&] {
        plain_backend(layout)->prepare_from_device({static_cast<std::uint8_t*>(pixels), layout.input, 43});
      },
      testing::ThrowsMessage<std::runtime_error>(HasSubstr("out of bounds at ld.global")));
  emulated_memory().free(pixels);
}

TEST(Emulated, TakesAFrameThatIsOnTheDeviceAlready) {
  reset_emulator();
  const kernels::Layout layout = layout_for({131, 107}, 2);
  const Frame frame(layout, waves, 29);
  const std::size_t bytes = frame.view().row(106) + 131 - frame.view().data;
  auto* pixels = static_cast<std::uint8_t*>(emulated_memory().allocate(bytes));
  std::copy_n(frame.view().data, bytes, pixels);
  const kernels::GreyView on_device{pixels, layout.input, frame.view().stride};

  const auto device = plain_backend(layout);
  device->prepare(frame.view());
  const std::vector<kernels::Pixel> uploaded = level_of(*device, 2);
  device->prepare(Frame(layout, [](double, double) { return 0; }).view());
  device->prepare_from_device(on_device);
  EXPECT_EQ(level_of(*device, 2), uploaded);
  std::vector<std::uint8_t> rows(std::size_t{2} * layout.input.width);
  device->download({on_device.row(1), {layout.input.width, 2}, 3 * on_device.stride}, rows);
  EXPECT_TRUE(std::equal(rows.begin() + layout.input.width, rows.end(), frame.view().row(4)));
  EXPECT_THROW(kernels::make_cpu_backend(layout, kernels::make_remap(layout, std::identity()))
                   ->prepare_from_device(on_device),
               std::invalid_argument);
  emulated_memory().free(pixels);
}

TEST(Emulated, AFrameCostsFourWaitsAndNoCopyButItsUploadUnlessTheGpuIsIntegrated) {
  const kernels::Layout layout = layout_for(kSmall.input, 1);
  for (const bool is_integrated : {false, true}) {
    reset_emulator({.is_integrated = is_integrated});
    const auto device = plain_backend(layout);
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

TEST(Emulated, FliesAsTheCpuDoesAndMovesToItAfterAFault) {
  constexpr std::size_t kFaultAt = 60;  // frames
  reset_emulator();
  const pipeline::Scene scene = quick_scene("circle", 3);
  const Calibration calibration = pipeline::Simulator(scene).calibration();
  Estimator on_cpu(calibration, {.backend = BackendChoice::kCpu});
  Estimator on_cuda(calibration, {.backend = BackendChoice::kCuda});
  const std::vector<Estimate> expected = estimates_of(scene, on_cpu, [](std::size_t) {});
  const std::vector<Estimate> found = estimates_of(scene, on_cuda, [&](std::size_t frame) {
    if (frame != kFaultAt) return;
    EXPECT_EQ(on_cuda.backend_name(), "cuda (emulated)");
    emulator().fault = "an illegal memory access";
  });
  ASSERT_TRUE(is_usable(expected[kFaultAt - 1].status));
  EXPECT_LT((found[kFaultAt - 1].velocity - expected[kFaultAt - 1].velocity).norm(), 1e-3);
  for (std::size_t frame = kFaultAt; frame < found.size(); ++frame) {
    EXPECT_LT((found[frame].velocity - expected[frame].velocity).norm(), 0.05) << frame;
    EXPECT_TRUE(frame < kFaultAt + 4 || found[frame].inlier_share > 0.5) << frame;
  }
  EXPECT_EQ(found.back().resets, 0);
  EXPECT_THAT(on_cuda.backend_name(), testing::StartsWith("cpu"));
  EXPECT_THAT(on_cuda.backend_warning(), HasSubstr("an illegal memory access"));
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

}  // namespace
}  // namespace nadir::test
