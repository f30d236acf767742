// The rangefinder and the barometer.

#include <gmock/gmock.h>

#include "bench/trials/random_flight.hpp"
#include "pipeline/offline/recording/aid_files.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;

double relative_sigma(const Estimate& estimate) { return estimate.distance_sigma / estimate.distance; }

/// In still air and with a poor IMU, so that only the first seconds show the scale.
pipeline::Scene calm(const char* name, double seconds) {
  pipeline::Scene scene = quick_scene(name, seconds);
  scene.gusts = 0;
  scene.imu_noise = 3;
  return scene;
}

TEST(Rangefinder, HoldsTheScaleOfACruiseThatElseGrowsUnsure) {
  pipeline::Scene scene = calm("cruise", 60);
  scene.box_height = 0.8;
  scene.box_side = 1;
  scene.box_spacing = 3;
  const Flight aided = fly(scene);
  scene.rangefinder = false;
  const Flight unaided = fly(scene);
  EXPECT_GT(relative_sigma(unaided.at(59)), relative_sigma(unaided.at(15)));
  EXPECT_LT(relative_sigma(aided.at(59)), relative_sigma(unaided.at(59)) / 2);
  EXPECT_LT(aided.errors(10).velocity(), 0.15);
  EXPECT_EQ(aided.errors(0).misleading_rows() + unaided.errors(0).misleading_rows(), 0);
}

TEST(Rangefinder, GivesAScaleWithoutAnyAcceleration) {
  pipeline::Scene scene = calm("hover", 5);
  EXPECT_EQ(fly(scene).share(Status::kTracking, 0), 0);
  scene.rangefinder = true;
  const Flight flight = fly(scene);
  EXPECT_EQ(flight.share(Status::kTracking, 3), 1);
  EXPECT_LT(flight.errors(3).distance(), 0.05);
}

TEST(Rangefinder, ThatIsBlockedInFlightIsIgnored) {
  pipeline::Scene scene = quick_scene("cruise", 16);
  const auto blocked = [](double time, RangeSample& sample) {
    if (time > 8) sample.range = 0.3;
    return true;
  };
  const Flight flight = fly(scene, {}, {.range = blocked});
  EXPECT_EQ(flight.share(Status::kTracking, 5), 1);
  EXPECT_LT(flight.errors(8).distance(), 0.03);
}

TEST(Barometer, MendsAScaleThatAPoorImuGotWrongThroughAGust) {
  pipeline::Scene scene = calm("sortie", 30);
  scene.rest = 1;
  scene.imu_noise = 10;
  const Flight unaided = fly(scene);
  scene.barometer = true;
  const auto gust = [](double time, PressureSample& sample) {
    if (time > 15 && time < 15.5) sample.pressure -= 200;
    return true;
  };
  const Flight aided = fly(scene, {}, {.pressure = gust});
  EXPECT_LT(aided.errors(25).distance(), unaided.errors(25).distance() / 2);
  EXPECT_LT(aided.errors(20).distance(), 0.08);
  EXPECT_EQ(aided.errors(0).misleading_rows(), 0);
}

// The IMU joins at a steady 10 m/s, so nothing gives a scale.
TEST(Barometer, StartsNoFilterInLevelFlight) {
  pipeline::Scene scene = bench::rough_flight(800'291);
  ASSERT_TRUE(scene.barometer);
  scene.seconds = 12;
  const auto joins_late = [](double time, ImuSample& /*sample*/) { return time > 7; };
  EXPECT_EQ(fly(scene, {}, {.imu = joins_late}).errors(0).rows(), 0);
}

TEST(AidFiles, ReadBackAndNameAWrongUnit) {
  Scratch scratch;
  pipeline::AidWriter writer(scratch.path());
  writer.add(RangeSample{1s, kUnknown, -Vector3::UnitZ()});
  writer.add(RangeSample{2s, 1.25, -Vector3::UnitZ()});
  writer.add(PressureSample{3s, 96'000.5});
  writer.add(PressureSample{4s, 960});
  writer.add(PressureSample{5s, 960});

  pipeline::AidReader reader(scratch.path(), false);
  const RangeSample range = reader.next_range().value();
  EXPECT_EQ(range.stamp, 2s);
  EXPECT_EQ(range.range, 1.25);
  EXPECT_EQ(range.direction, -Vector3::UnitZ());
  EXPECT_FALSE(reader.next_range());
  EXPECT_EQ(reader.next_pressure().value().pressure, 96'000.5);
  EXPECT_THAT(input_error_of([&] { reader.next_pressure(); }),
              testing::HasSubstr("data.csv:3: expected a pressure in Pa"));
}

}  // namespace
}  // namespace nadir::test
