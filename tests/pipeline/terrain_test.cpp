// Ground that is no plane, and rigs that are not as their calibration says.

#include <gmock/gmock.h>

#include "bench/trials/flight.hpp"
#include "bench/trials/random_flight.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

struct Trouble {
  const char* scene;
  double velocity;  // m/s
};

class Troubles : public testing::TestWithParam<Trouble> {};

TEST_P(Troubles, TheVelocityHoldsWithinItsSigmas) {
  const Flight flight = fly(quick_scene(GetParam().scene, 16));
  EXPECT_EQ(flight.share(Status::kTracking, 9), 1);
  EXPECT_EQ(flight.rows.back().estimate.resets, 0);
  EXPECT_LT(flight.errors(9).velocity(), GetParam().velocity);
  EXPECT_LT(flight.errors(0).outside_three_sigma(), 0.05);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

INSTANTIATE_TEST_SUITE_P(Scenes, Troubles,
                         testing::Values(Trouble{"hills", 0.25}, Trouble{"forest", 0.15},
                                         Trouble{"downwash", 0.015}, Trouble{"sloppy", 0.04},
                                         Trouble{"usb", 0.03}),
                         [](const auto& test) { return test.param.scene; });

TEST(Calibrating, LearnsTheFocalLengthAndTheMount) {
  const pipeline::Scene scene = quick_scene("sloppy", 14);
  pipeline::Simulator simulator(scene);
  pipeline::Engine engine(simulator.calibration(), {}, {});
  EXPECT_TRUE(std::isnan(engine.fusion().learned_calibration().focal_ratio));
  bench::fly(simulator, engine, [](const bench::Moment&) { return true; });
  const LearnedCalibration learned = engine.fusion().learned_calibration();
  EXPECT_NEAR(learned.focal_ratio, 1 / (1 + scene.focal_error), 0.01);
  EXPECT_NEAR(learned.focal_ratio, 1 / (1 + scene.focal_error), 4 * learned.focal_sigma);
  // A tilt of the mount is hard to tell from the accelerometer's bias, so only a part is found so soon.
  EXPECT_GT(learned.mount_error, scene.mount_error / 3);
  EXPECT_LT(learned.mount_error, 1.3 * scene.mount_error);
}

TEST(Calibrating, AFocalLengthAFifthOffEndsRightOrWithdrawn) {
  for (const double error : {-0.2, 0.2}) {
    pipeline::Scene scene = quick_scene("eight", 14);
    scene.focal_error = error;
    const Flight flight = fly(scene);
    EXPECT_EQ(flight.errors(0).misleading_rows(), 0) << error;
    const auto& [time, estimate, truth] = flight.rows.back();
    if (estimate.status != Status::kTracking) continue;
    EXPECT_LT((estimate.velocity - truth.velocity).norm(), 0.05 * truth.velocity.norm()) << error;
  }
}

TEST(Stabilisation, WithdrawsTheEstimate) {
  for (const char* name : {"stabilised", "eight"}) {
    pipeline::Scene scene = quick_scene(name, 10);
    scene.stabilisation = 0.3;
    const Flight flight = fly(scene);
    EXPECT_EQ(flight.errors(0).misleading_rows(), 0) << name;
    EXPECT_EQ(flight.errors(7).rows(), 0) << name;
  }
}

TEST(RoughFlights, NoRowIsMisleading) {
  int rows = 0;
  for (std::uint32_t seed = 11; seed <= 16; ++seed) {
    const pipeline::Errors errors = fly(bench::rough_flight(seed)).errors(0);
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
    rows += errors.rows();
  }
  EXPECT_GT(rows, 1500);
}

// Each has legs in view. A rangefinder starts the first over faint ground, and the second under a shadow. The
// third comes out of darkness without a filter.
TEST(RoughFlights, AFalseStartDoesNotMislead) {
  for (const std::uint32_t seed : {400'855, 500'101, 500'156})
    EXPECT_EQ(fly(bench::rough_flight(seed)).errors(0).misleading_rows(), 0) << seed;
}

TEST(LargeTiles, FollowTheForestAsTheSmallOnesDo) {
  pipeline::Scene scene = quick_scene("forest", 6);
  scene.camera = pipeline::wide_camera(480, 360);
  scene.camera_hz = 20;
  const Flight flight = fly(scene, {.working_width = 480});
  EXPECT_TRUE(is_usable(flight.at(4).status));
  EXPECT_LT(flight.errors(4).velocity(), 0.15);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

// Straight flights over ground whose relief is hardly above the tiles' noise.
TEST(RoughFlights, ACreepingScaleIsInTheSigmas) {
  for (const std::uint32_t seed : {298, 479}) {
    const pipeline::Errors errors = fly(bench::rough_flight(seed)).errors(8);
    EXPECT_GT(errors.rows(), 100) << seed;
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
  }
}

// A climb whose accelerometer clips for half of each swing, and a far scene that contradicts the IMU.
TEST(RoughFlights, AnAccelerometerThatMisleadsIsInTheSigmas) {
  for (const std::uint32_t seed : {100215, 100364}) {
    const pipeline::Errors errors = fly(bench::rough_flight(seed)).errors(8);
    EXPECT_GT(errors.rows(), 100) << seed;
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
  }
}

// Legs in view make a gentle take-off pass for a rest, or for motion that the IMU does not feel.
TEST(RoughFlights, LegsThatFeignARestAreInTheSigmas) {
  for (const std::uint32_t seed : {1'100'499, 1'100'924, 1'100'976}) {
    pipeline::Scene scene = bench::rough_flight(seed);
    scene.seconds = 9;
    const pipeline::Errors errors = fly(scene).errors(0);
    EXPECT_GT(errors.rows(), 30) << seed;
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
  }
}

// The turn of a climb passes for a first rest, a filter starts at the turn of a shuttle, and a rangefinder
// starts one from the top of a box.
TEST(RoughFlights, AStartThatNothingBearsOutIsInTheSigmas) {
  for (const std::uint32_t seed : {1'300'090, 2'101'874, 2'111'906}) {
    pipeline::Scene scene = bench::rough_flight(seed);
    scene.seconds = 8;
    const pipeline::Errors errors = fly(scene).errors(0);
    EXPECT_GT(errors.rows(), 5) << seed;
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
  }
}

// The vehicle pitches forward as fast as the ground moves back.
TEST(RoughFlights, ATurnThatHidesTheTravelIsNoRest) {
  pipeline::Scene scene = bench::rough_flight(1'400'615);
  scene.seconds = 8;
  const pipeline::Errors errors = fly(scene).errors(0);
  EXPECT_GT(errors.rows(), 30);
  EXPECT_EQ(errors.misleading_rows(), 0);
}

// Strong vibration in a hover swings a vague filter's velocity to and fro.
TEST(RoughFlights, APullThatSwingsThroughZeroStaysInTheSigmas) {
  pipeline::Scene scene = bench::rough_flight(1'500'980);
  const pipeline::Errors errors = fly(scene).errors(6);
  EXPECT_GT(errors.rows(), 30);
  EXPECT_EQ(errors.misleading_rows(), 0);
}

// A far wall and the ground pass for one plane, and the images move the velocity by 2 m/s in a second.
TEST(RoughFlights, ImagesThatPullTheFilterAreInTheSigmas) {
  const pipeline::Errors errors = fly(bench::rough_flight(1'100'268)).errors(8);
  EXPECT_GT(errors.rows(), 400);
  EXPECT_EQ(errors.misleading_rows(), 0);
}

// Under strong vibration the filter's scale stays a quarter short, while each fit is too rough to fault it.
TEST(RoughFlights, FitsThatKeepDisagreeingAreInTheSigmas) {
  const pipeline::Errors errors = fly(bench::rough_flight(1'200'844)).errors(8);
  EXPECT_GT(errors.rows(), 300);
  EXPECT_EQ(errors.misleading_rows(), 0);
}

}  // namespace
}  // namespace nadir::test
