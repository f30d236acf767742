// Flight that looks like rest.

#include <gtest/gtest.h>

#include <algorithm>

#include "pipeline/offline/simulator/random.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

/// From `from` seconds on, the first `share` of the rows show that moment's picture with fresh noise.
Faults held_in_view(double from, double share) {
  return {[=, held = GreyImage(), random = pipeline::Random(1, 0)](double time, GreyImage& image) mutable {
    if (time <= from) held = image;
    for (int i = 0; i < share * image.height * image.width; ++i)
      image.pixels[i] = static_cast<std::uint8_t>(std::clamp(held.pixels[i] + random.normal(2), 0.0, 255.0));
    return true;
  }};
}

pipeline::Scene steady_cruise(double seconds) {
  pipeline::Scene scene = quick_scene("cruise", seconds);
  scene.rangefinder = false;
  return scene;
}

int rows_at_rest(const Flight& flight) {
  return static_cast<int>(std::ranges::count(flight.rows, Reason::kAtRest,
                                             [](const Flight::Row& row) { return row.estimate.reason; }));
}

TEST(Rest, IsNotAFrozenPictureWithNoiseInCruise) {
  const Flight flight = fly(steady_cruise(22), {}, held_in_view(12, 1));
  ASSERT_GT(flight.at(11.9).velocity.norm(), 4);
  EXPECT_EQ(rows_at_rest(flight), 0);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Rest, IsNotAPayloadThatFillsMostOfTheView) {
  const Flight flight = fly(steady_cruise(14), {}, held_in_view(0, 0.7));
  EXPECT_EQ(rows_at_rest(flight), 0);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
}

TEST(Rest, HasASigmaThatCoversADriftHighUp) {
  pipeline::Scene scene = steady_cruise(8);
  scene.height = 120;
  scene.reach = 0.4;
  scene.gusts = 0;
  scene.ground_scale = 0;
  const Flight flight = fly(scene);
  EXPECT_GT(flight.rows.back().truth.velocity.norm(), 0.35);
  for (const Flight::Row& row : flight.rows) {
    if (!is_usable(row.estimate.status)) continue;
    ASSERT_LT((row.estimate.velocity - row.truth.velocity).norm(), 3 * row.estimate.velocity_sigma.norm());
  }
}

TEST(Rest, AgreesWithTheAutopilotsLandedState) {
  const auto on_the_pad = [](std::optional<bool> is_landed) {
    return fly(quick_scene("rest", 3), {}, {.is_landed = is_landed});
  };
  const Estimate untold = on_the_pad(std::nullopt).at(2);
  const Estimate landed = on_the_pad(true).at(2);
  EXPECT_EQ(untold.reason, Reason::kAtRest);
  EXPECT_TRUE(is_fit_to_fly(untold));
  EXPECT_LT(landed.velocity_sigma.norm(), untold.velocity_sigma.norm());
  EXPECT_EQ(rows_at_rest(on_the_pad(false)), 0);
}

}  // namespace
}  // namespace nadir::test
