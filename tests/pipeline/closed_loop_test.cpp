// The edges of a flight, with the vehicle flying on the estimate.

#include "bench/loop/closed_loop.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "bench/trials/random_flight.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using bench::Leg;
using bench::LegScore;
using bench::LoopMoment;

/// Up to 2.5 m in calm air, with three times the stated noise behind a low-pass of 20 Hz.
bench::Sortie sortie_with(const std::vector<Leg>& legs) {
  const Vector3 still = Vector3::Zero();
  bench::Sortie sortie{
      .conditions = {.imu_noise = 3, .image_width = 160},
      .legs = {{"boot", 2, still, 0}, {"spool up", 1}, {"climb", 3, {0, 0, -0.8}}, {"settle", 4}},
      .has_barometer = false};
  sortie.legs.insert(sortie.legs.end(), legs.begin(), legs.end());
  return sortie;
}

struct LoopFlight {
  std::vector<LoopMoment> moments;  // first, as the flight fills it
  std::vector<LegScore> scores;

  explicit LoopFlight(const bench::Sortie& sortie)
      : scores(fly_closed_loop(sortie, [&](const LoopMoment& moment) { moments.push_back(moment); })) {}

  [[nodiscard]] const LoopMoment& at(double time) const {
    return *std::ranges::lower_bound(moments, time, {}, &LoopMoment::time);
  }
  /// The first leg has none yet.
  [[nodiscard]] bool has_gap() const {
    return std::any_of(scores.begin() + 1, scores.end(),
                       [](const LegScore& leg) { return leg.longest_gap() > bench::kEstimatePeriod; });
  }
};

double distance_sigmas(const LoopMoment& moment) {
  return std::abs(moment.estimate.distance - moment.distance) / moment.estimate.distance_sigma;
}

class Hop : public testing::TestWithParam<int> {};

TEST_P(Hop, HasAnEstimateFromBeforeTakeOffToAfterTouchdown) {
  const LoopFlight flight(bench::random_hop(GetParam()));
  EXPECT_FALSE(flight.has_gap());
  for (const LegScore& leg : flight.scores) {
    if (leg.name() != "descend" && leg.name() != "spool down") {
      EXPECT_LT(leg.worst_error(), 0.15) << leg.name();
    }
    EXPECT_LT(leg.reach(), 0.3) << leg.name();
  }
}

INSTANTIATE_TEST_SUITE_P(ClosedLoop, Hop, testing::Values(2, 13, 20, 39));

TEST(ClosedLoop, ACalmHoverMovesNeitherTheDistanceNorTheTimeOffset) {
  const LoopFlight flight(sortie_with({{"hover", 40}}));
  EXPECT_FALSE(flight.has_gap());
  EXPECT_LT(flight.scores.back().reach(), 0.2);
  const LoopMoment& first = flight.at(10);
  const LoopMoment& last = flight.moments.back();
  EXPECT_NEAR(last.estimate.distance / last.distance, first.estimate.distance / first.distance, 0.03);
  EXPECT_NEAR(last.estimate.time_offset, first.estimate.time_offset, 0.015);
  EXPECT_EQ(last.estimate.status, Status::kTracking);
}

TEST(ClosedLoop, TheScaleOutlastsTwelveBlindSeconds) {
  const LoopFlight flight(
      sortie_with({{.name = "covered", .seconds = 12, .is_covered = true}, {"uncovered", 3}}));
  EXPECT_EQ(flight.at(21.5).estimate.status, Status::kLost);
  EXPECT_LT(flight.scores.back().longest_gap(), 0.5);
  EXPECT_LT(flight.scores.back().rms_error(), 0.08);
  EXPECT_LT(distance_sigmas(flight.moments.back()), 3);
}

TEST(ClosedLoop, AComputerThatStallsLeavesTheDistanceWithinItsSigma) {
  bench::Sortie sortie = sortie_with({{"hover", 25}});
  sortie.stalls = 3;
  const LoopFlight flight(sortie);
  EXPECT_EQ(flight.moments.back().estimate.resets, 0);
  EXPECT_LT(flight.scores.back().reach(), 0.3);
  EXPECT_LT(distance_sigmas(flight.moments.back()), 3);
}

TEST(ClosedLoop, AnImuTwentyTimesNoisierThanStatedLosesNothing) {
  bench::Sortie sortie = sortie_with({{"hover", 15}});
  sortie.conditions.imu_noise = 20;
  const LoopFlight flight(sortie);
  EXPECT_FALSE(flight.has_gap());
  EXPECT_LT(flight.scores.back().rms_error(), 0.1);
  EXPECT_LT(flight.scores.back().reach(), 0.5);
}

TEST(Intruder, ThatDrivesThroughTheWholeViewIsNotFollowed) {
  constexpr double kSpeed = 75;  // pixels a second
  constexpr int kLength = 190;
  GreyImage roof;
  const auto truck = [&](double time, GreyImage& image) {
    if (roof.pixels.empty()) roof = image;
    const auto front = static_cast<int>(kSpeed * (time - 7));
    for (int y = 0; y < image.height; ++y) {
      for (int x = std::max(front - kLength, 0); x < std::min(front, image.width); ++x)
        image.pixels[y * image.width + x] = roof.pixels[y * image.width + (front - x) % image.width];
    }
    return true;
  };
  const Flight flight = fly(quick_scene("hover", 15), {}, {.frame = truck});
  EXPECT_EQ(flight.share(Status::kLost, 6), 0);
  EXPECT_LT(flight.errors(6).velocity(), 0.05);
  EXPECT_EQ(flight.at(14.5).status, Status::kTracking);
}

TEST(Barometer, StartsTheScaleInASteadyClimb) {
  pipeline::Scene scene = quick_scene("sortie", 20);
  scene.rest = 1;
  scene.gusts = 0;
  const auto joins_late = [](double time, ImuSample& /*sample*/) { return time > 9; };
  EXPECT_TRUE(std::isnan(fly(scene, {}, {.imu = joins_late}).at(17).distance));
  scene.barometer = true;
  const Flight flight = fly(scene, {}, {.imu = joins_late});
  EXPECT_TRUE(is_usable(flight.at(17).status));
  EXPECT_LT(flight.errors(9).distance(), 0.25);
  EXPECT_EQ(flight.errors(9).misleading_rows(), 0);
}

TEST(Stripes, GiveNoStartFromARestEither) {
  const pipeline::Scene scene = bench::rough_flight(300'247);
  ASSERT_EQ(scene.pattern, pipeline::Pattern::kStripes);
  EXPECT_EQ(fly(scene).share(Status::kInitializing, 0), 1);
}

TEST(ClosedLoop, ACalmHoverHoldsTheTimeOffset) {
  const Vector3 still = Vector3::Zero();
  const bench::Sortie sortie{
      .conditions = {.landed_height = 0.08, .wind = 0, .imu_noise = 3, .image_width = 160, .seed = 3},
      .legs = {{"boot", 1.5, still, 0},
               {"wait", 1, still, 0},
               {"spool up", 1},
               {"climb", 4, {0, 0, -0.7}},
               {"hover", 75}},
      .stamp_delay = 0.025};
  std::vector<double> offsets;
  bench::fly_closed_loop(sortie, [&](const bench::LoopMoment& now) {
    if (now.time > 15) offsets.push_back(now.estimate.time_offset);
  });
  EXPECT_LT(std::ranges::max(offsets) - std::ranges::min(offsets), 0.005);
}

TEST(ClosedLoop, TakesOffFromBlurredGroundAndWithAnUnknownTimeOffset) {
  // The first two rest 4 cm over ground that is half blank. The others rock on stamps that are tens of
  // milliseconds late.
  for (const std::uint32_t seed : {2023, 2031, 2092, 1054, 5026, 5350}) {
    bench::Sortie hop = bench::random_hop(seed);
    hop.legs.resize(5);
    const std::vector<bench::LegScore> legs = bench::fly_closed_loop(hop);
    for (const bench::LegScore& leg : std::span(legs).subspan(1)) {
      EXPECT_LE(leg.longest_gap(), bench::kEstimatePeriod) << seed << ", " << leg.name();
      EXPECT_LT(leg.worst_error(), 0.15) << seed << ", " << leg.name();
    }
  }
}

}  // namespace
}  // namespace nadir::test
