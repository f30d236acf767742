// Real ground and real cameras.

#include <gmock/gmock.h>

#include "bench/trials/flight.hpp"
#include "bench/trials/random_flight.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

struct Hardship {
  const char* scene;
  double velocity;  // m/s
};

class Hardships : public testing::TestWithParam<Hardship> {};

TEST_P(Hardships, TheVelocityHoldsAndIsNeverMisleading) {
  const Flight flight = fly(quick_scene(GetParam().scene, 14));
  EXPECT_EQ(flight.share(Status::kTracking, 7), 1);
  EXPECT_LT(flight.errors(7).velocity(), GetParam().velocity);
  EXPECT_LT(flight.errors(7).outside_three_sigma(), 0.05);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

INSTANTIATE_TEST_SUITE_P(Scenes, Hardships,
                         testing::Values(Hardship{"table", 0.015}, Hardship{"clutter", 0.02},
                                         Hardship{"wall", 0.015}, Hardship{"exposure", 0.01},
                                         Hardship{"shadow", 0.02}, Hardship{"legs", 0.03},
                                         Hardship{"shake", 0.08}, Hardship{"late", 0.02},
                                         Hardship{"cruise", 0.04}),
                         [](const auto& test) { return test.param.scene; });

TEST(Ground, ATablesEdgeIsAStepInDistanceAndNoneInVelocity) {
  const Flight flight = fly(quick_scene("table", 14));
  double largest_step = 0;
  for (std::size_t i = 150; i < flight.rows.size(); ++i) {
    const Flight::Row& row = flight.rows[i];
    largest_step =
        std::max(largest_step, std::abs(row.estimate.distance - flight.rows[i - 1].estimate.distance));
    EXPECT_LT((row.estimate.velocity - row.truth.velocity).norm(), 0.05) << row.time;
  }
  EXPECT_NEAR(largest_step, 0.8, 0.08);
}

TEST(Ground, StripesGiveNoStart) {
  pipeline::Scene scene = quick_scene("stripes", 8);
  scene.shadow = 0.3;
  EXPECT_EQ(fly(scene).share(Status::kInitializing, 0), 1);
}

TEST(Timing, AnOffsetIsFoundEitherWay) {
  pipeline::Scene scene = quick_scene("late", 10);
  for (const double delay : {-0.15, 0.15}) {
    scene.stamp_delay = delay;
    EXPECT_NEAR(fly(scene).rows.back().estimate.time_offset, -delay, 0.004);
  }
}

TEST(Timing, AnOffsetStaysPutOnASteadyCircle) {
  // There it looks like a turn of the mount and a bias of the accelerometer.
  pipeline::Scene scene = quick_scene("circle", 60);
  scene.gusts = 0;
  scene.pattern = pipeline::Pattern::kMeadow;
  const Flight flight = fly(scene);
  EXPECT_NEAR(flight.rows.back().estimate.time_offset, 0, 0.005);
  EXPECT_LT(flight.errors(50).velocity(), 0.01);
}

TEST(Timing, AFastCameraTakesNoNoiseForKnowledgeOfTheOffset) {
  // On a steady circle only the calibration's priors show the offset, and false information outweighs them.
  pipeline::Scene scene = quick_scene("loop", 15);
  scene.camera_hz = 90;
  scene.stamp_delay = 0.025;
  const Flight flight = fly(scene);
  EXPECT_NEAR(flight.rows.back().estimate.time_offset, -scene.stamp_delay, 0.004);
  EXPECT_LT(flight.errors(10).velocity(), 0.008);
}

TEST(Timing, ARangefinderDoesNotStartOnAWrongOffset) {
  for (const std::uint32_t seed : {14, 49}) {
    pipeline::Scene scene = bench::random_flight(seed);
    ASSERT_TRUE(scene.rangefinder);
    scene.stamp_delay = -0.15;
    scene.seconds = 7;
    EXPECT_EQ(fly(scene).errors(0).misleading_rows(), 0) << seed;
  }
}

TEST(Timing, TheCalibrationsReadoutTimeIsUsed) {
  pipeline::Scene scene = quick_scene("eight", 8);
  scene.readout = 0.03;
  const auto error_with = [&](double readout) {
    return fly(scene, {}, {.calibration = [&](Calibration& c) { c.timing.readout = readout; }})
        .errors(4)
        .velocity();
  };
  EXPECT_LT(2 * error_with(0.03), error_with(0));
}

TEST(Noise, AGyroscopeTenTimesWorseThanStatedIsNotBlamedOnTheImages) {
  pipeline::Scene scene = quick_scene("sortie", 30);
  scene.rest = 1;
  scene.gusts = 0;
  pipeline::Random random(1, 0);
  const auto noisy = [&](double /*time*/, ImuSample& sample) {
    sample.rate += random.normal_vector(10 * ImuNoise().gyroscope * std::sqrt(scene.imu_hz));
    return true;
  };
  const Flight flight = fly(scene, {}, {.imu = noisy});
  EXPECT_EQ(flight.rows.back().estimate.resets, 0);
  EXPECT_EQ(flight.share(Status::kTracking, 8), 1);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Timing, JitteredStampsCostNoTracking) {
  pipeline::Scene scene = quick_scene("eight", 10);
  scene.stamp_jitter = 0.002;
  const Flight flight = fly(scene);
  EXPECT_EQ(flight.share(Status::kTracking, 6), 1);
  EXPECT_LT(flight.errors(6).velocity(), 0.08);
}

/// How many of the tiles that the second frame finds are centred on the legs.
auto tiles_found_on(const GreyImage& legs, const pipeline::Scene& scene, const GreyImage& mask) {
  pipeline::Simulator simulator(scene);
  Calibration calibration = simulator.calibration();
  calibration.mask = mask;
  pipeline::Engine engine(calibration, {}, {});
  bench::fly(simulator, engine, [](const bench::Moment& now) { return now.frame == 0; });
  return std::ranges::count_if(engine.tiles(), [&](const pipeline::Tile& tile) {
    const Eigen::Vector2i pixel = scene.camera.project(tile.point).cast<int>();
    return tile.found && legs.view().row(pixel.y())[pixel.x()] == 0;
  });
}

TEST(Mask, TakesTheLegsOutFromTheFirstFrame) {
  const pipeline::Scene scene = quick_scene("legs", 8);
  const GreyImage mask = pipeline::Simulator(scene).legs_mask();
  const Flight masked = fly(scene, {}, {.calibration = [&](Calibration& c) { c.mask = mask; }});
  pipeline::Scene resting = scene;
  resting.rest = 1;
  EXPECT_GT(tiles_found_on(mask, resting, {}), 3);
  EXPECT_EQ(tiles_found_on(mask, resting, mask), 0);
  EXPECT_EQ(tiles_found_on(mask, scene, {}), 0) << "over moving ground they show at once";

  EXPECT_EQ(masked.share(Status::kTracking, 5), 1);
  EXPECT_LT(masked.errors(5).velocity(), 0.03);

  const auto error_with = [&](const GreyImage& image) {
    return input_error_of([&] { const Estimator estimator({.camera = scene.camera, .mask = image}); });
  };
  EXPECT_THAT(error_with(GreyImage::black(100, 100)), testing::HasSubstr("the shape of the frames"));
  EXPECT_THAT(error_with(GreyImage::black(80, 60)), testing::HasSubstr("leaves 0 tiles"));
}

TEST(Gaps, DarknessIsPickedUpWithoutAJump) {
  const Flight flight = fly(quick_scene("dark", 14));
  EXPECT_EQ(flight.share(Status::kDegraded, 8.3, 11), 1);
  EXPECT_EQ(flight.share(Status::kTracking, 12), 1);
  for (const Flight::Row& row : flight.rows) {
    if (row.time < 8) continue;
    EXPECT_LT((row.estimate.velocity - row.truth.velocity).norm(), 0.15) << row.time;
  }
  EXPECT_EQ(flight.errors(0).outside_three_sigma(), 0);
}

TEST(Sortie, HasAnEstimateFromBeforeTakeOffToAfterLanding) {
  pipeline::Scene scene = quick_scene("sortie", 58);
  scene.height = 20;
  scene.reach = 100;
  scene.period = 5;
  scene.rest = 2;
  const Flight flight = fly(scene);
  EXPECT_EQ(flight.share(Status::kInitializing, 1) + flight.share(Status::kLost, 1), 0);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
  EXPECT_LT(flight.errors(6).distance(), 0.05);
  EXPECT_NEAR(flight.rows.back().estimate.distance, 0.05, 0.01);
  EXPECT_LT(flight.rows.back().estimate.velocity.norm(), 0.01);
}

TEST(RandomFlights, NoRowIsMisleading) {
  int rows = 0;
  for (std::uint32_t seed = 1; seed <= 8; ++seed) {
    const pipeline::Errors errors = fly(bench::random_flight(seed)).errors(0);
    EXPECT_EQ(errors.misleading_rows(), 0) << seed;
    rows += errors.rows();
  }
  EXPECT_GT(rows, 2000);
}

struct Trap {
  const char* name;
  std::uint32_t seed;  // of a rough flight
  double seconds;
};

class RandomFlightsWithATrap : public testing::TestWithParam<Trap> {};

TEST_P(RandomFlightsWithATrap, HaveSigmasThatCoverIt) {
  pipeline::Scene scene = bench::rough_flight(GetParam().seed);
  scene.seconds = GetParam().seconds;
  const pipeline::Errors errors = fly(scene).errors(0);
  EXPECT_GT(errors.rows(), 30);
  EXPECT_EQ(errors.misleading_rows(), 0);
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomFlightsWithATrap,
                         testing::Values(Trap{"LegsAfterDarkness", 600'250, 20},
                                         Trap{"AWrongFocalLengthAtTheStart", 600'069, 6},
                                         Trap{"ARangefinderOverCrowns", 600'399, 20},
                                         Trap{"ASlowStartWithLegsInView", 700'301, 7},
                                         Trap{"ACruiseOverAGentleHill", 700'490, 20},
                                         Trap{"AClimbOverCrownsWithARangefinder", 800'088, 6},
                                         Trap{"ARangefinderAndLegsOverFaintGround", 900'935, 16},
                                         Trap{"AClimbThatTheImagesBelittle", 3'000'257, 9},
                                         Trap{"ACruiseOverStripedCrowns", 1'700'175, 20}),
                         [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace nadir::test
