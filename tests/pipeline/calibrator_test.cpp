#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "bench/trials/waved_rig.hpp"
#include "observers/linear_algebra.hpp"
#include "pipeline/offline/calibrator/arrow_system.hpp"
#include "pipeline/offline/calibrator/reprojection.hpp"
#include "pipeline/offline/simulator/random.hpp"
#include "tests/support/flight.hpp"
#include "tests/support/rig.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;
using test::Rig;
using testing::HasSubstr;

Rig waved() { return Rig(test::quick_scene("waved", 10)); }

TEST(Calibrator, FindsANarrowAndAWideRigFromNothing) {
  for (const std::uint32_t seed : {1, 2}) {
    bench::WavedRig rig(seed);
    rig.scene.seconds = 10;
    const bench::CalibrationTrial trial = bench::calibrate(rig);
    ASSERT_TRUE(trial.is_written()) << trial.fit.advice;
    EXPECT_EQ(trial.fit.calibration.camera.lens, rig.scene.camera.lens);
    EXPECT_LT(std::abs(trial.focal_error), 0.005);
    EXPECT_LT(trial.rotation_error, 0.5 * kDegree);
    EXPECT_LT(std::abs(trial.offset_error), 0.001);
    EXPECT_LT(std::abs(trial.readout_error), 0.001);
    EXPECT_NEAR(trial.fit.measured_noise.accelerometer / ImuNoise().accelerometer / rig.scene.imu_noise, 1,
                0.4);
    EXPECT_LT(bench::fly_calibrated(rig, trial.fit.calibration), 0.03);
  }
}

TEST(Calibrator, FindsAForeignClockAndKeepsAGivenLever) {
  const RigFit fit = waved().late_by(-29s).calibrated({.lever = Vector3(0.07, 0.02, -0.03)});
  ASSERT_EQ(fit.advice, "");
  EXPECT_NEAR(to_seconds(fit.shift), 29, 0.002);
  EXPECT_EQ(fit.calibration.timing.offset, 0);
  EXPECT_EQ(fit.calibration.mount.camera_in_body, Vector3(0.07, 0.02, -0.03));
}

TEST(Calibrator, LeavesAWrongStart) {
  const Rig rig = waved();
  RigHints hints{rig.calibration.camera, rig.turned(100, {1, 2, 3}).calibration.mount};
  hints.camera.value().focal *= 1.5;
  const RigFit fit = rig.calibrated(hints);
  ASSERT_EQ(fit.advice, "");
  EXPECT_NEAR(fit.calibration.camera.focal.x() / rig.calibration.camera.focal.x(), 1, 0.005);
}

TEST(Calibrator, SaysWhyItGivesNoCalibration) {
  const Rig rig = waved();
  const Matrix3 one = Matrix3::Identity();
  Scene gentle = test::quick_scene("waved", 10);
  gentle.waving = 0.004;
  Scene blank = test::quick_scene("waved", 6);
  blank.contrast = 0;
  const std::vector<std::pair<Rig, std::string>> cases{
      {rig.mirrored(), "the images are mirrored"},
      {rig.with_imu(one, -one), "the accelerometer is negated"},
      {rig.with_imu(1.2 * one, one), "reads 1.20 times"},
      {rig.with_imu(one / kDegree, one), "expected rad/s"},
      {Rig(gentle), "roll it"},
      {Rig(blank), "cannot be followed"},
      {Rig(test::quick_scene("waved", 1)), "too short"}};
  for (const auto& [spoiled, words] : cases) {
    const RigFit fit = spoiled.calibrated();
    EXPECT_NE(fit.verdict, RigFit::Verdict::kDetermined) << words;
    EXPECT_THAT(fit.advice, HasSubstr(words));
  }
}

RC_GTEST_PROP(Calibrator, AReprojectionsDerivativesByTheRigAreItsDifferences, (std::uint32_t seed)) {
  Random random(seed, 1);
  const auto body = [&](Time time) {
    return KeyframeState{time, rotation_from_vector(random.normal_vector(0.1)), random.normal_vector(0.1),
                         random.normal_vector(1), random.normal_vector(1)};
  };
  const BundleState state{
      {wide_camera(320, 240), {rotation_from_vector(random.normal_vector(1)), random.normal_vector(0.1)}},
      {body(1s), body(2s)},
      {0.5}};
  const Tracks tracks{
      320, 240, 1, {1, 2}, {{0, 1, {{random.uniform(50, 270), random.uniform(40, 200)}, {100, 30}}}}};
  const auto residual = [&](const RigVector& step, Reprojection::Jacobian* jacobian) {
    const BundleState moved{state.rig.plus(step), state.keyframes, state.inverse_ranges};
    const Reprojection::Lenses lenses(moved.rig.camera);
    return Reprojection(moved, lenses, tracks, 0).residual(1, jacobian).value();
  };
  Reprojection::Jacobian jacobian;
  residual(RigVector::Zero(), &jacobian);
  for (int i = 0; i < rig::kSeenSize; ++i) {
    const Vector2 slope =
        (residual(1e-4 * RigVector::Unit(i), nullptr) - residual(-1e-4 * RigVector::Unit(i), nullptr)) / 2e-4;
    RC_ASSERT((slope - jacobian.col(Reprojection::kRigColumn + i)).norm() < 0.02 + 1e-3 * slope.norm());
  }
}

RC_GTEST_PROP(Calibrator, AnArrowSystemIsSolvedLikeAFullOne, (std::uint32_t seed)) {
  constexpr int kBanded = 9;
  constexpr int kSize = kBanded + 2;
  Random random(seed, 2);
  ArrowSystem system(kBanded, 3, kSize - kBanded, 1);
  Matrix<kSize> whole = Matrix<kSize>::Identity();
  Vector<kSize> side = Vector<kSize>::Zero();
  for (int i = 0; i < kSize; ++i) system.add_prior(i, 1, 0);
  for (int first = 0; first + 3 <= kBanded; ++first) {
    const std::array indices{first, first + 1, first + 2, kBanded, kBanded + 1};
    Vector<5> row;
    for (double& value : row) value = random.normal(1);
    system.add(indices, outer(row), row, 0);
    Vector<kSize> spread = Vector<kSize>::Zero();
    for (int i = 0; i < 5; ++i) spread[indices.at(i)] = row[i];
    whole += outer(spread);
    side += spread;
  }
  RC_ASSERT(system.solve(0));
  RC_ASSERT((Vector<kSize>(system.solutions()) - Cholesky(whole).solve(side)).norm() < 1e-9);
  RC_ASSERT((Matrix2(system.covariance()) - Cholesky(whole).inverse().bottomRightCorner(2, 2)).norm() < 1e-9);
}

}  // namespace
}  // namespace nadir::pipeline
