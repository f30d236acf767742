// What a program that links the library gets. The estimator is reached through its public header alone.

#include <gmock/gmock.h>

#include "nadir/estimator.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

/// A flight whose IMU has been fed to its end.
struct Linked {
  pipeline::Simulator simulator;
  Estimator estimator;
  std::size_t next = 0;

  explicit Linked(double seconds, const Diagnostics& diagnostics = {})
      : simulator(quick_scene("eight", seconds)), estimator(simulator.calibration(), {}, diagnostics) {
    while (const std::optional<ImuSample> sample = simulator.next_imu()) estimator.add_imu(*sample);
  }
  Estimate fly(std::size_t frames) {
    Estimate estimate;
    for (const std::size_t end = next + frames; next < end; ++next)
      estimate = estimator.add_frame(simulator.stamp(next), simulator.image(next).view());
    return estimate;
  }
};

/// Four seconds of flight and four at rest, with a gyroscope that reads `unit` for a rad/s. At rest it reads
/// next to nothing in any unit, so only what the flight showed of the rig speaks against a velocity of zero.
std::pair<Estimator, Estimate> fly_and_park(double unit) {
  pipeline::Simulator simulator(quick_scene("eight", 4));
  Estimator estimator(simulator.calibration());
  ImuSample sample;
  while (const std::optional<ImuSample> next = simulator.next_imu()) {
    sample = {next->stamp, next->rate * unit, next->specific_force};
    estimator.add_imu(sample);
  }
  for (int i = 1; i <= 1000; ++i)
    estimator.add_imu({sample.stamp + i * 5ms, Vector3::Constant(i % 2 * 1e-4 * unit), {0, 0, kGravity}});

  Estimate estimate;
  GreyImage image;
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    image = simulator.image(frame);
    estimate = estimator.add_frame(simulator.stamp(frame), image.view());
  }
  for (int frame = 0; frame < 120; ++frame) {
    for (std::uint8_t& pixel : image.pixels) pixel ^= 1U;  // or the camera would count as frozen
    estimate = estimator.add_frame(estimate.stamp + 33ms, image.view());
  }
  return {std::move(estimator), estimate};
}

TEST(Library, WithdrawsItsEstimateUnderAGyroscopeInDegrees) {
  const auto [sound, parked] = fly_and_park(1);
  EXPECT_TRUE(is_usable(parked.status));
  EXPECT_TRUE(sound.rig_faults().empty());

  const auto [faulty, withdrawn] = fly_and_park(1 / kDegree);
  EXPECT_EQ(withdrawn.status, Status::kLost);
  EXPECT_EQ(withdrawn.resets, 0) << "no filter was lost, so it is the rig's fault that withdrew it";
  EXPECT_TRUE(withdrawn.velocity.hasNaN());
  EXPECT_FALSE(is_usable(faulty.estimate_at(withdrawn.stamp + 10ms).status));
  ASSERT_FALSE(faulty.rig_faults().empty());
  EXPECT_EQ(faulty.rig_faults().front().subject, "gyroscope");
  EXPECT_THAT(faulty.rig_faults().front().text, HasSubstr("deg/s"));
}

TEST(Library, CarriesTheEstimateOnAndWithdrawsItWhenFramesStop) {
  Linked flight(10);
  EXPECT_EQ(flight.estimator.estimate_at(flight.simulator.stamp(0)).status, Status::kInitializing);
  const Estimate last = flight.fly(200);
  ASSERT_EQ(last.status, Status::kTracking);
  EXPECT_TRUE(flight.estimator.estimate_at(last.stamp - 1s).velocity.isApprox(last.velocity));
  EXPECT_EQ(flight.estimator.estimate_at(last.stamp + 100ms).status, Status::kTracking);

  const Vector3 truth = flight.simulator.truth(229).value().velocity;
  const Estimate later = flight.estimator.estimate_at(flight.simulator.stamp(229));
  EXPECT_EQ(later.status, Status::kDegraded);
  EXPECT_LT((later.velocity - truth).norm(), 0.05);
  EXPECT_GT((last.velocity - truth).norm(), 0.3);
  EXPECT_EQ(flight.estimator.estimate_at(last.stamp + 2100ms).status, Status::kLost);
}

TEST(Library, TakesAFrozenCameraForADeadOne) {
  Linked flight(10);
  const Estimate last = flight.fly(200);
  EXPECT_FALSE(flight.estimator.last_frame().is_repeated);
  const GreyImage image = flight.simulator.image(199);
  for (std::size_t frame = 200; frame < 265; ++frame)
    flight.estimator.add_frame(flight.simulator.stamp(frame), image.view());
  EXPECT_TRUE(flight.estimator.last_frame().is_repeated);
  EXPECT_EQ(flight.estimator.estimate_at(last.stamp + 2200ms).status, Status::kLost);
}

TEST(Library, DiagnosticsShowMoreAndChangeNothing) {
  Linked plain(6);
  Linked full(6, {.observers = true, .rig_survey = true});
  EXPECT_TRUE(full.estimator.tiles().empty());
  const Estimate estimate = full.fly(170);
  EXPECT_EQ(plain.fly(170).velocity, estimate.velocity);

  EXPECT_NEAR(full.estimator.observer(EstimatorChoice::kMo).speed / estimate.velocity.norm(), 1, 0.3);
  EXPECT_TRUE(std::isnan(plain.estimator.observer(EstimatorChoice::kMo).speed));
  EXPECT_GT(std::ranges::count(full.estimator.tiles(), TileOutline::Kind::kPlane, &TileOutline::kind), 30);
  EXPECT_THAT(full.estimator.survey_rig().findings,
              testing::Contains(testing::Field(&Finding::subject, "frames")));
  EXPECT_THAT(input_error_of([&] { static_cast<void>(plain.estimator.survey_rig()); }),
              HasSubstr("rig_survey"));
}

TEST(Library, TakesFramesOnTheDeviceOnlyWithCuda) {
  Linked flight(1);
  const GreyImage image = flight.simulator.image(0);
  EXPECT_THAT(input_error_of([&] { flight.estimator.add_device_frame(1s, image.view()); }),
              HasSubstr("needs the cuda back end"));
}

TEST(Library, TakesTheCalibratedGainsOutOfTheSamples) {
  const auto error_with = [](bool is_told) {
    const Faults faults{.imu =
                            [](double, ImuSample& sample) {
                              sample.specific_force /= 1.04;
                              return true;
                            },
                        .calibration =
                            [=](Calibration& calibration) {
                              if (is_told)
                                calibration.imu_correction = {.force_from_read = 1.04 * Matrix3::Identity()};
                            }};
    return fly(quick_scene("eight", 8), {}, faults).errors(5).velocity();
  };
  const double sound = fly(quick_scene("eight", 8)).errors(5).velocity();
  EXPECT_NEAR(error_with(true), sound, 1e-5);
  EXPECT_GT(std::abs(error_with(false) - sound), 1e-3);
}

}  // namespace
}  // namespace nadir::test
