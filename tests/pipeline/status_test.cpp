// What the estimator says when it cannot know.

#include <gtest/gtest.h>

#include <algorithm>

#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/random.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;

bool darken(GreyImage& image, double time) {
  pipeline::Random random(static_cast<std::uint32_t>(1000 * time), 0);
  std::ranges::generate(image.pixels, [&] { return static_cast<std::uint8_t>(random.bits() % 5); });
  return true;
}

TEST(Status, AtRestTheVelocityIsZeroAndTheDistanceUnknown) {
  const Flight flight = fly(quick_scene("rest", 10));
  EXPECT_EQ(flight.at(0.2).status, Status::kInitializing);
  EXPECT_TRUE(flight.at(0.2).velocity.hasNaN());
  EXPECT_EQ(flight.share(Status::kDegraded, 1, 5), 1);
  EXPECT_EQ(flight.at(3).velocity, Vector3::Zero());
  EXPECT_TRUE(std::isnan(flight.at(3).distance));
  EXPECT_LT(flight.errors(1, 5).tilt(), 0.03);
  EXPECT_EQ(flight.share(Status::kTracking, 8), 1);
  EXPECT_EQ(flight.errors(0).outside_three_sigma(), 0);
}

TEST(Status, ADarkStripedOrFrozenImageIsNotAStillOne) {
  const auto striped = [](double time, GreyImage& image) {
    darken(image, time);
    for (std::size_t i = 0; i < image.pixels.size(); ++i) image.pixels[i] += i % 16 < 8 ? 60 : 180;
    return true;
  };
  const auto frozen = [first = GreyImage()](double time, GreyImage& image) mutable {
    if (time == 0) first = image;
    image = first;
    return true;
  };
  for (const Faults& faults : {Faults{[](double time, GreyImage& image) { return darken(image, time); }},
                               Faults{striped}, Faults{frozen}}) {
    EXPECT_EQ(fly(quick_scene("rest", 3), {}, faults).share(Status::kInitializing, 0), 1);
  }
}

TEST(Status, ThePosesSigmasGrowAndCoverItsDrift) {
  const Flight flight = fly(quick_scene("eight", 20));
  const Flight::Row& first = *std::ranges::find_if(flight.rows, is_fit_to_fly, &Flight::Row::estimate);
  const Eigen::Isometry3d truth_from_ours = align_heading(first.estimate, first.truth);
  const auto& [time, last, truth] = flight.rows.back();
  EXPECT_GT(last.position_sigma, flight.at(first.time + 2).position_sigma);
  EXPECT_GT(last.heading_sigma, flight.at(first.time + 2).heading_sigma);
  EXPECT_LT((truth_from_ours * last.position - truth.position).norm(), 3 * last.position_sigma);
  EXPECT_LT(last.position_sigma, 0.05 * flight.errors(0).path_length());
}

TEST(Status, FitnessToFlyIsJudgedAgainstTheSpeed) {
  Estimate estimate{
      .status = Status::kDegraded, .velocity = {10, 0, 0}, .velocity_sigma = Vector3::Constant(0.5)};
  EXPECT_TRUE(is_fit_to_fly(estimate));
  estimate.velocity.x() = 1;
  EXPECT_FALSE(is_fit_to_fly(estimate));
  estimate.velocity_sigma = {0.1, kUnknown, 0.1};
  EXPECT_FALSE(is_fit_to_fly(estimate));
}

TEST(Status, CoastsThroughMissingFramesWithGrowingSigmas) {
  const Flight flight =
      fly(quick_scene("circle", 17), {}, {[](double t, GreyImage&) { return t < 12 || t > 15; }});
  EXPECT_EQ(flight.share(Status::kDegraded, 12.2, 15), 1);
  EXPECT_GT(flight.at(14.9).velocity_sigma.norm(), 2 * flight.at(11.9).velocity_sigma.norm());
  EXPECT_EQ(flight.share(Status::kTracking, 15.5), 1);
  EXPECT_EQ(flight.at(14).reason, Reason::kNoFrames);
  EXPECT_EQ(flight.at(16).reason, Reason::kNone);
  EXPECT_EQ(flight.errors(0).outside_three_sigma(), 0);
  EXPECT_EQ(flight.rows.back().estimate.resets, 0);
}

TEST(Status, IsLostOnceDarknessHasMadeItUnsureAndComesBack) {
  const Flight flight = fly(quick_scene("circle", 19), {},
                            {[](double t, GreyImage& image) { return t < 4 || t > 14 || darken(image, t); }});
  const auto lost = std::ranges::find(flight.rows, Status::kLost,
                                      [](const Flight::Row& row) { return row.estimate.status; });
  ASSERT_NE(lost, flight.rows.end());
  EXPECT_LT(lost->time, 13.5);
  EXPECT_GT(std::prev(lost)->estimate.velocity_sigma.norm(), 0.3);
  EXPECT_EQ(flight.share(Status::kLost, lost->time, 14), 1);
  EXPECT_TRUE(lost->estimate.velocity.hasNaN());
  EXPECT_EQ(flight.share(Status::kTracking, 17.5), 1);
  EXPECT_EQ(flight.rows.back().estimate.resets, 1);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Status, IsLostWithoutTheImuAndComesBack) {
  const Flight flight =
      fly(quick_scene("circle", 10), {}, {{}, [](double t, ImuSample&) { return t < 4 || t > 5; }});
  EXPECT_EQ(flight.share(Status::kLost, 4.2, 5), 1);
  EXPECT_EQ(flight.share(Status::kTracking, 8), 1);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Status, IsLostWhileTheGyroscopeIsStuck) {
  const auto stuck = [held = Vector3(0, 0, 0)](double t, ImuSample& sample) mutable {
    if (t < 4) held = sample.rate;
    sample.rate = held;
    return true;
  };
  const Flight flight = fly(quick_scene("circle", 8), {}, {{}, stuck});
  EXPECT_EQ(flight.share(Status::kLost, 4.2), 1);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Status, NeverTracksWithTheAccelerometerInUnitsOfG) {
  const auto in_g = [](double, ImuSample& sample) {
    sample.specific_force /= kGravity;
    return true;
  };
  EXPECT_EQ(fly(quick_scene("circle", 6), {}, {{}, in_g}).share(Status::kInitializing, 0), 1);
}

TEST(Estimator, RefusesImpossibleArgumentsAndIgnoresOldFrames) {
  const Calibration calibration{pipeline::wide_camera(160, 120)};
  EXPECT_THROW(Estimator(Calibration{}), InputError);
  EXPECT_THROW(Estimator(calibration, {.working_width = 0}), InputError);
  Estimator estimator(calibration);
  EXPECT_THROW(estimator.add_frame(1s, GreyImage::black(160, 100).view()), InputError);
  EXPECT_THROW(estimator.add_frame(1s, {nullptr, 160, 120, 160}), InputError);
  EXPECT_EQ(estimator.add_frame(2s, GreyImage::black(160, 120).view()).status, Status::kInitializing);
  EXPECT_EQ(estimator.add_missing_frame(1s).stamp, 2s);
}

}  // namespace
}  // namespace nadir::test
