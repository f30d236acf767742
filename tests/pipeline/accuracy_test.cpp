#include <gtest/gtest.h>

#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

struct Limits {
  const char* scene;
  double velocity;  // m/s
  double distance;  // relative
};

class Accuracy : public testing::TestWithParam<Limits> {};

TEST_P(Accuracy, HoldsAndTheSigmasCoverTheErrors) {
  const Flight flight = fly(quick_scene(GetParam().scene, 12));
  EXPECT_EQ(flight.share(Status::kTracking, 7), 1);
  const pipeline::Errors settled = flight.errors(7);
  EXPECT_LT(settled.velocity(), GetParam().velocity);
  EXPECT_LT(settled.distance(), GetParam().distance);
  EXPECT_LT(settled.normal(), 0.02);
  EXPECT_LT(settled.tilt(), 0.035);
  EXPECT_LT(settled.drift(), 0.01 * std::max(settled.path_length(), 5.0));
  EXPECT_LT(flight.errors(0).outside_three_sigma(), 0.05);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

INSTANTIATE_TEST_SUITE_P(Scenes, Accuracy,
                         testing::Values(Limits{"circle", 0.01, 0.01}, Limits{"hover", 0.005, 0.04},
                                         Limits{"eight", 0.02, 0.01}, Limits{"high", 0.05, 0.01},
                                         Limits{"slope", 0.01, 0.01}, Limits{"boxes", 0.02, 0.015},
                                         Limits{"fisheye", 0.01, 0.01}, Limits{"rolling", 0.02, 0.01},
                                         Limits{"narrow", 0.01, 0.02}, Limits{"checker", 0.01, 0.03},
                                         Limits{"ramp", 0.006, 0.06}),
                         [](const auto& test) { return test.param.scene; });

TEST(Calibrating, FindsTheTimeOffset) {
  EXPECT_NEAR(fly(quick_scene("rolling", 10)).rows.back().estimate.time_offset, -0.04, 0.003);
}

TEST(Observers, TheNloFollowsNaturalTextureAndHasNoSigmas) {
  const Flight flight = fly(quick_scene("circle", 12), {.estimator = EstimatorChoice::kNlo});
  EXPECT_LT(flight.errors(6).distance(), 0.04);
  EXPECT_LT(flight.errors(6).velocity(), 0.06);
  EXPECT_TRUE(std::isnan(flight.at(8).distance_sigma));
  EXPECT_NE(flight.at(8).distance, fly(quick_scene("circle", 9)).at(8).distance);
}

TEST(Observers, ThePublishedNloFollowsASmoothPatternAtNinetyHertz) {
  const Flight flight = fly(quick_scene("narrow", 15), {.estimator = EstimatorChoice::kNloPaper});
  EXPECT_LT(flight.errors(8).distance(), 0.1);
}

TEST(Threads, LeaveEveryBitOfADenseFlightAsItWas) {
  const pipeline::Scene scene{.seconds = 2.5, .box_height = 0.3, .camera = pipeline::wide_camera(480, 360)};
  const Estimate one =
      fly(scene, {.backend = BackendChoice::kCpu, .working_width = 480}).rows.back().estimate;
  const Estimate three =
      fly(scene, {.backend = BackendChoice::kCpu, .working_width = 480, .threads = 3}).rows.back().estimate;
  EXPECT_EQ(one.status, Status::kTracking);
  EXPECT_EQ(one.velocity, three.velocity);
  EXPECT_EQ(one.velocity_sigma, three.velocity_sigma);
  EXPECT_EQ(one.nearest_range, three.nearest_range);
}

TEST(Backends, TheReferenceGivesTheSameFlight) {
  const pipeline::Scene scene = quick_scene("circle", 4);
  const Estimate reference = fly(scene, {.backend = BackendChoice::kReference}).rows.back().estimate;
  const Estimate cpu = fly(scene, {.backend = BackendChoice::kCpu}).rows.back().estimate;
  EXPECT_LT((reference.velocity - cpu.velocity).norm(), 0.003);
  EXPECT_NEAR(reference.distance, cpu.distance, 0.003);
}

}  // namespace
}  // namespace nadir::test
