// The observers at work in the estimator.

#include <gtest/gtest.h>

#include "bench/trials/corruption.hpp"
#include "tests/support/flight.hpp"

namespace nadir::bench {
namespace {

TEST(Watching, EachCorruptionIsFlaggedInOneSecondAndMendedInFive) {
  for (const Corruption corruption : kCorruptions) {
    for (std::uint32_t seed = 201; seed <= 203; ++seed) {
      const Recovery recovery = corrupt_flight(seed, corruption);
      EXPECT_TRUE(recovery.succeeded()) << static_cast<int>(corruption) << ", seed " << seed << ": "
                                        << recovery.flagged << " s, " << recovery.recovered << " s";
      EXPECT_GT(recovery.recovered, 2) << "a new filter is degraded while it recovers";
    }
  }
}

TEST(Watching, TheObserversAloneCatchAndMendAWrongScale) {
  for (const Corruption corruption : {Corruption::kTenTimesNearer, Corruption::kTenTimesFarther})
    EXPECT_TRUE(corrupt_flight(201, corruption, {.unscaled = false, .innovations = false}).succeeded());
  // A filter that is too near overshoots every acceleration, and so may give itself away.
  EXPECT_FALSE(
      corrupt_flight(201, Corruption::kTenTimesFarther, {false, false, false, false, false}).succeeded());
}

TEST(Watching, EveryObserverGivesAnEstimateOfItsOwn) {
  using enum EstimatorChoice;
  const std::array choices{kFused, kNlo, kPhotometricEkf, kMo, kPo, kKf, kXkf, kDirectionEkf, kHom};
  const Outcome outcome = score_flight(test::quick_scene("circle", 14), choices, 7);
  EXPECT_EQ(outcome.resets, 0);
  for (std::size_t i = 1; i < choices.size(); ++i) {
    EXPECT_LT(outcome.settled[i].velocity(), 0.1 * outcome.speed) << i;
    EXPECT_LT(outcome.settled[i].distance(), 0.04) << i;
    EXPECT_NE(outcome.settled[i].velocity(), outcome.settled[i - 1].velocity()) << i;
  }
}

TEST(Watching, ThePapersFlightsHoldTheirLimits) {
  using enum EstimatorChoice;
  pipeline::Scene scene = pipeline::paper_scene(pipeline::Path::kVertical, pipeline::Pattern::kSine);
  scene.seconds = 25;
  const Outcome outcome = score_flight(scene, std::array{kNloPaper, kNlo, kFused}, 15);
  EXPECT_LT(outcome.settled[0].distance_metres(), 0.12);
  EXPECT_LT(outcome.settled[1].distance(), 0.04);
  EXPECT_LT(outcome.settled[2].distance(), 0.015);
}

TEST(Watching, ABoxsRimDoesNotMisleadTheNloOverSmoothGround) {
  pipeline::Scene scene = pipeline::paper_scene(pipeline::Path::kVertical, pipeline::Pattern::kSine);
  scene.box_height = 0.1;
  scene.box_offset = 0.38;
  scene.seconds = 35;
  scene.seed = 3;
  EXPECT_LT(score_flight(scene, std::array{EstimatorChoice::kNlo}, 20).settled[0].distance(), 0.04);
}

TEST(Points, OverBoxesTheMedianRangeErrorIsUnderThreePercent) {
  const std::vector<double> errors = point_errors(test::quick_scene("boxes", 10));
  EXPECT_GT(errors.size(), 200U);
  EXPECT_LT(percentile(errors, 0.5), 0.03);
}

TEST(Points, TheNearestRangeIsThatOfTheBoxesTops) {
  std::vector<double> errors;
  const test::Flight flight = test::fly(test::quick_scene("boxes", 10));
  for (const test::Flight::Row& row : flight.rows) {
    if (row.time > 4) errors.push_back(std::abs(row.estimate.nearest_range - (row.truth.distance - 0.4)));
  }
  EXPECT_LT(percentile(errors, 0.5), 0.2);
}

}  // namespace
}  // namespace nadir::bench
