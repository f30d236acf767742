// This program replaces the C library's allocator with one that counts, so no sanitizer can run it.

#include <gtest/gtest.h>

#include <atomic>

#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "tests/support/flight.hpp"

// NOLINTBEGIN: glibc fixes these names, and an allocator has nothing but globals.
namespace {
std::atomic<long> allocations = 0;
}

extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_calloc(std::size_t count, std::size_t size);
void* __libc_realloc(void* memory, std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* calloc(std::size_t count, std::size_t size) noexcept {
  return ++allocations, __libc_calloc(count, size);
}
void* realloc(void* memory, std::size_t size) noexcept { return ++allocations, __libc_realloc(memory, size); }
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++allocations, __libc_memalign(alignment, size);
}
}
// NOLINTEND

namespace nadir::test {
namespace {

/// Of the samples and frames after the first estimate that is tracking.
long allocations_once_running(const pipeline::Scene& scene, const Settings& settings) {
  pipeline::Simulator simulator(scene);
  const long at_start = allocations;
  Estimator estimator(simulator.calibration(), settings);
  EXPECT_GT(allocations, at_start + 10) << "the counter does not count";
  pipeline::Feeder feeder(simulator);
  long count = 0;
  int running = 0;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    const GreyImage image = simulator.image(frame);
    const long before = allocations;
    feeder.feed(estimator, simulator.stamp(frame));
    const Estimate estimate = estimator.add_frame(simulator.stamp(frame), image.view());
    if (running > 0) count += allocations - before;
    if (running > 0 || estimate.status == Status::kTracking) ++running;
  }
  EXPECT_GT(running, simulator.frame_count() / 2);
  return count;
}

TEST(Memory, NoFrameAllocatesOnceRunning) {
  for (const char* name : {"boxes", "table", "legs", "dark"}) {
    pipeline::Scene scene = quick_scene(name, 14);
    scene.rangefinder = scene.barometer = true;
    EXPECT_EQ(allocations_once_running(scene, {.backend = BackendChoice::kCpu}), 0) << name;
  }
}

TEST(Memory, NorDoesADenseOneOnTwoThreads) {
  EXPECT_EQ(allocations_once_running({.seconds = 5},
                                     {.backend = BackendChoice::kCpu, .working_width = 320, .threads = 2}),
            0);
}

}  // namespace
}  // namespace nadir::test
