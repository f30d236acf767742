#include <gtest/gtest.h>
#include <malloc.h>

#include "pipeline/estimator.hpp"
#include "pipeline/simulator/simulator.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

std::size_t heap_in_use() {
  const auto heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

TEST(Memory, DoesNotGrowWithTheFlightsLength) {
  pipeline::Simulator simulator(quick_scene("boxes", 50));
  Estimator estimator(simulator.calibration(), {.backend = BackendChoice::kCpu});
  std::size_t early = 0;
  Estimate estimate;
  std::optional<ImuSample> sample = simulator.next_imu();
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    for (; sample && sample->stamp <= simulator.stamp(frame); sample = simulator.next_imu())
      estimator.add_imu(*sample);
    estimate = estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view());
    if (frame == 100) early = heap_in_use();
  }
  EXPECT_EQ(estimate.status, Status::kTracking);
  EXPECT_LE(heap_in_use(), early + 1024);  // under a byte a frame
}

}  // namespace
}  // namespace nadir::test
