#include <numbers>

#include "observers/filter/filter_model.hpp"
#include "observers/fusion/stamp_jitter.hpp"
#include "observers/fusion/stillness.hpp"
#include "observers/inertial/motion_share.hpp"
#include "observers/inertial/noise_meter.hpp"
#include "pipeline/offline/simulator/multirotor.hpp"
#include "pipeline/offline/simulator/random.hpp"
#include "tests/support/maths.hpp"

namespace nadir::observers {
namespace {

using namespace std::chrono_literals;

RC_GTEST_PROP(Geometry, MinusUndoesPlus, ()) {
  pipeline::Random random = test::any_random();
  const FilterState state = FilterState().plus(StateVector::NullaryExpr([&] { return random.normal(2); }));
  const StateVector error = StateVector::NullaryExpr([&] { return random.uniform(-1, 1); });
  RC_ASSERT((state.plus(error).minus(state) - error).norm() < 1e-9);

  const ViewVector change = 0.2 * error.head<kViewSize>();
  const View view = View().plus(0.2 * error.tail<kViewSize>());
  View moved = view.plus(change);
  moved.homography *= 3;
  RC_ASSERT((moved.minus(view) - change).norm() < 1e-9);
}

TEST(StampJitter, ALateStampIsUnsureAndALostFrameIsNot) {
  const auto sigma_after = [](std::initializer_list<double> intervals) {
    StampJitter jitter;
    for (int frame = 0; frame < 20; ++frame) jitter.add(0.04);
    for (const double interval : intervals) jitter.add(interval);
    return jitter.sigma();
  };
  EXPECT_NEAR(sigma_after({0.07}), 0.03, 1e-9);
  EXPECT_NEAR(sigma_after({0.07, 0.01}), 0, 1e-9);
  EXPECT_NEAR(sigma_after({0.08}), 0, 1e-9);
}

TEST(Geometry, RotationBetweenHandlesEqualAndOppositeVectors) {
  const Vector3 from(1, 2, -2);
  for (const Vector3& to : {from, Vector3(-from), Vector3(3, 0, 0), Vector3(-1, -2, 2 + 1e-7)}) {
    EXPECT_LT((rotation_between(from, to) * from - to).norm(), 1e-6);
  }
}

TEST(ImuHistory, RefusesRepeatedReversedAndNonFiniteSamples) {
  ImuHistory imu;
  EXPECT_TRUE(imu.add({10ms}));
  EXPECT_FALSE(imu.add({10ms}));
  EXPECT_FALSE(imu.add({5ms}));
  EXPECT_FALSE(imu.add({15ms, Vector3(0, NAN, 0)}));
  EXPECT_EQ(imu.last_until(1s).stamp, 10ms);
  EXPECT_FALSE(imu.reaches_back_to(9ms));
}

TEST(ImuHistory, UsesNoSampleAfterTheSpanAndKeepsOnlyTheNewest) {
  const auto ramp = [](double t) { return ImuSample{{}, Vector3::Constant(t)}; };
  EXPECT_EQ(test::sampled(ramp, 0.1).mean(52ms, 103ms).rate, test::sampled(ramp, 1).mean(52ms, 103ms).rate);
  const ImuHistory long_run = test::sampled(ramp, 100);
  EXPECT_FALSE(long_run.reaches_back_to(50s));
  EXPECT_NEAR(long_run.mean(98s, 99s).rate.x(), 98.5, 1e-9);
}

TEST(Propagation, FollowsAMultirotor) {
  const pipeline::Multirotor vehicle({.path = pipeline::Path::kEight, .reach = 2});
  const ImuHistory imu = test::sampled([&](double t) { return vehicle.imu(t); }, 2);
  const double scale = 0.5;
  const FilterState start{vehicle.world_from_body(0), scale * vehicle.position(0),
                          scale * vehicle.velocity(0), scale};
  const FilterState end = propagate(start, preintegrate(imu, 0s, 2s, Vector3::Zero(), Vector3::Zero())).value;
  EXPECT_LT((end.position / scale - vehicle.position(2)).norm(), 2e-3);
  EXPECT_LT((end.velocity / scale - vehicle.velocity(2)).norm(), 2e-3);
  EXPECT_LT(end.key_from_body.angularDistance(vehicle.world_from_body(2)), 1e-4);
}

TEST(MotionShare, IsWholeForASwingOrAQuickRockingAndNoneForNoise) {
  const auto mean_share = [](double amplitude, double hertz) {
    pipeline::Random random(1, 0);
    MotionShare share;
    double sum = 0;
    for (int i = 0; i < 300; ++i) {
      const Vector3 swing = Vector3(1, 1, 0) * amplitude * std::sin(2 * std::numbers::pi * hertz * i / 30);
      const double value = share.next(swing + random.normal_vector(0.002), 1.0 / 30);
      sum += i < 100 ? 0 : value / 200;
    }
    return sum;
  };
  EXPECT_GT(mean_share(0.3, 0.5), 0.95);
  EXPECT_GT(mean_share(0.03, 5), 0.9);
  EXPECT_LT(mean_share(0, 0), 0.02);
}

RC_GTEST_PROP(NoiseMeter, FindsTheDensityUnderARotorsTone, ()) {
  const double density = 0.02 * *rc::gen::inRange(1, 6);
  pipeline::Random random(*rc::gen::arbitrary<std::uint32_t>(), 0);
  ImuHistory imu;
  NoiseMeter meter;
  for (int i = 0; i < 1600; ++i) {
    const Time stamp = std::chrono::seconds(1) + i * std::chrono::microseconds(2500);
    imu.add({stamp, Vector3::Zero(),
             Vector3::Constant(3 * std::sin(1.6 * i)) + random.normal_vector(20 * density)});
    if (i % 13 == 0) meter.measure(imu, stamp);
  }
  const ImuNoise noise = meter.at_least({});
  // The least of six noisy figures is on the low side.
  RC_ASSERT(noise.accelerometer > 0.3 * density && noise.accelerometer < 1.3 * density);
  RC_ASSERT(noise.gyroscope == ImuNoise().gyroscope);
}

std::optional<Stillness::Rest> rest_after(double pixels_per_frame, double jerk, int blind_frame = -1) {
  const ImuHistory imu =
      test::sampled([&](double t) { return ImuSample{{}, {0.02, 0, 0}, {jerk * t, 0, kGravity}}; }, 1);
  Stillness stillness;
  for (int frame = 0; frame < 30; ++frame) {
    stillness.add(frame * 33ms,
                  frame == blind_frame ? std::nullopt : std::optional(Vector<4>(pixels_per_frame, 0, 0, 0)));
  }
  return stillness.rest(imu, 0.01, false);
}

TEST(Stillness, NeedsTheImagesAndTheImuToAgreeForHalfASecond) {
  const Stillness::Rest rest = rest_after(0.005, 0).value();
  EXPECT_NEAR(rest.force.normalized().z(), 1, 1e-9);
  EXPECT_GT(2 * rest.velocity_sigma, 0.005 / 0.033 * 0.01 * Stillness::kFarScene);
  EXPECT_FALSE(rest_after(0.05, 0));
  EXPECT_FALSE(rest_after(0, 1));
  EXPECT_FALSE(rest_after(0, 0, 20));
}

TEST(Stillness, MeasuresTheVelocityThatASlowVibrationAddsUpTo) {
  const auto wander_at = [](double hertz) {
    const ImuHistory imu = test::sampled(
        [&](double t) {
          return ImuSample{
              {}, Vector3::Zero(), {5 * std::cos(2 * std::numbers::pi * hertz * t), 0, kGravity}};
        },
        1);
    Stillness stillness;
    for (int frame = 0; frame <= 30; ++frame) stillness.add(frame * 25ms, Vector<4>::Zero());
    return stillness.rest(imu, 0.01, false).value().wander;
  };
  EXPECT_NEAR(wander_at(4), 5 / (2 * std::numbers::pi * 4) / std::numbers::sqrt2, 0.02);
  EXPECT_LT(wander_at(40), 0.02);
}

}  // namespace
}  // namespace nadir::observers
