// Faults planted in a simulated flight, and what the survey and the watch say of them.

#include <gmock/gmock.h>

#include <numbers>

#include "pipeline/io/calibration/calibration_parts.hpp"
#include "tests/support/flight.hpp"
#include "tests/support/rig.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;
using test::lively;
using test::Rig;
using testing::AllOf;
using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

Matrix3 scaled_by(double factor) { return factor * Matrix3::Identity(); }
Matrix3 swap_x_and_y() { return Matrix3{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}}; }

TEST(Check, FindsNothingOnASoundRig) {
  const Rig rig;
  EXPECT_THAT(rig.survey().findings, testing::Each(testing::Field(&Finding::severity, Severity::kSound)));
  EXPECT_EQ(rig.watched(), std::pair(std::string(), 150));
}

TEST(Check, NamesWrongUnitsSignsAndAxes) {
  const Rig rig;
  EXPECT_THAT(rig.with_imu(scaled_by(1 / kDegree), scaled_by(1)).said(),
              ContainsRegex("^gyroscope: it reads 5[678].* deg/s; divide it by 57.3[^\n]*\n$"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), scaled_by(1 / kGravity)).said(),
              ContainsRegex("^accelerometer: .* in g; multiply it by 9.81[^\n]*\n$"));
  EXPECT_EQ(rig.with_imu(scaled_by(1), scaled_by(-1)).said(),
            "accelerometer: it is negated; multiply it by -1\n");
  EXPECT_EQ(rig.with_imu(scaled_by(-1), scaled_by(1)).said(),
            "gyroscope: it is negated; multiply it by -1\n");
  EXPECT_THAT(rig.with_imu(swap_x_and_y(), scaled_by(1)).said(),
              ContainsRegex("^gyroscope: its axes are swapped: x holds y, y holds x;[^\n]*\n$"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), Matrix3{{0, 0, 1}, {0, 1, 0}, {1, 0, 0}}).said(),
              ContainsRegex("^accelerometer: its axes are swapped: x holds z[^\n]*\n$"));
  const Matrix3 cycle{{0, 1, 0}, {0, 0, 1}, {1, 0, 0}};
  EXPECT_THAT(rig.with_imu(cycle, cycle).said(),
              HasSubstr("axes are swapped (x holds y, y holds z, z holds x)"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), cycle).said(), HasSubstr("axes are swapped: y holds z;"));
}

TEST(Check, NamesAWrongGainADeadAxisAndAnImuThatEndsEarly) {
  Rig rig;
  EXPECT_THAT(rig.with_imu(scaled_by(1.2), scaled_by(1)).said(),
              ContainsRegex("gyroscope: it reads 1.(19|2|21) times"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), scaled_by(2)).said(),
              ContainsRegex("accelerometer: it reads gravity as (19|20)"));
  EXPECT_THAT(rig.with_imu(Vector3(1, 1, 0).asDiagonal(), scaled_by(1)).said(), HasSubstr("z never changes"));
  rig.imu.resize(1200);
  EXPECT_THAT(rig.said(), HasSubstr("cover 6.0 s of the frames' 10.0 s"));
}

TEST(Check, ExcusesAnImuThatBeginsAsLateAsAnAutopilots) {
  Rig rig;
  rig.imu.erase(rig.imu.begin(), rig.imu.begin() + 400);
  EXPECT_EQ(rig.said(), "");
}

TEST(Check, MeasuresAndMendsAWrongRotation) {
  const Rig rig;
  const std::vector<std::pair<double, std::string>> cases{
      {5, "(4.[5-9]|5.[0-5])"}, {90, "(89|90)\\.."}, {180, "1(79|80)\\.."}};
  for (const auto& [degrees, pattern] : cases) {
    for (const Vector3& axis : {Vector3(0, 0, 1), Vector3(1, 0.3, 0)}) {
      const Rig wrong = rig.turned(degrees, axis);
      EXPECT_THAT(wrong.said(), ContainsRegex("^rotation: .* is off by " + pattern + " degrees[^\n]*\n$"));
      EXPECT_LT(wrong.survey().corrected.mount.body_from_camera.angularDistance(
                    rig.calibration.mount.body_from_camera),
                kDegree);
    }
  }
  EXPECT_THAT(rig.turned(90, {0, 0, 1}).said(), Not(HasSubstr("inverted")));
  Rig inverted = rig;
  inverted.calibration.mount = mount_of(pose_of(rig.calibration.mount).inverse());
  EXPECT_THAT(inverted.said(), HasSubstr("it is inverted"));
  EXPECT_TRUE(
      inverted.survey().corrected.mount.camera_in_body.isApprox(rig.calibration.mount.camera_in_body));
}

TEST(Check, MeasuresAnOffsetOfAnySize) {
  const Rig rig;
  EXPECT_THAT(rig.late_by(40ms).said(),
              ContainsRegex("^time: the time offset is -(3[89]|4[012]) ms[^\n]*\n$"));
  EXPECT_THAT(rig.late_by(-2s).said(),
              ContainsRegex("^time: the time offset is (199[89]|200[012]) ms.*--shift [^\n]*\n$"));
  EXPECT_THAT(rig.late_by(29s).said(), ContainsRegex("offset is -(2899[89]|2900[012]) ms.*foreign clock"));
  Rig calibrated = rig.late_by(40ms);
  calibrated.calibration.timing = calibrated.survey().corrected.timing;
  EXPECT_EQ(calibrated.said(), "");
}

TEST(Check, AStrayStampAtZeroIsAGapAndNoEndlessSearch) {
  Rig rig;
  rig.imu.front().stamp = {};
  EXPECT_THAT(rig.said(), ContainsRegex("^IMU: samples are dropped.* gaps up to 17[0-9]{11} ms[^\n]*\n$"));
}

TEST(Check, NamesJitterDuplicatesDropsAndASlowImu) {
  Scene scene = lively();
  scene.stamp_jitter = 0.004;
  EXPECT_THAT(Rig(scene).said(), ContainsRegex("^frames: their stamps jitter by [345].. ms[^\n]*\n$"));
  scene = lively();
  scene.lost_frames = 0.2;
  scene.imu_hz = 25;
  Rig rig(scene);
  rig.frames[50].first = rig.frames[49].first;
  rig.imu[50].stamp = rig.imu[49].stamp;
  EXPECT_THAT(rig.said(),
              AllOf(HasSubstr("frames: 1 duplicate"), ContainsRegex("dropped: 2[2-5].. Hz arrive of 30.0 Hz"),
                    HasSubstr("IMU: 1 samples duplicate"), HasSubstr("IMU: it is slow, at 25 Hz")));
}

TEST(Check, AdvisesOnImagesAndShakingWithoutCallingThemFaults) {
  const auto advice = [](const std::function<void(Scene&)>& spoil) {
    Scene scene = lively();
    scene.seconds = 5;
    spoil(scene);
    const Rig rig(scene);
    EXPECT_EQ(rig.said(), "");
    return rig.said(Severity::kAdvice);
  };
  EXPECT_THAT(advice([](Scene& s) { s.contrast = 0.003; }), HasSubstr("too little texture"));
  EXPECT_THAT(advice([](Scene& s) { s.shutter = 0.033, s.period = 4; }), HasSubstr("motion blur"));
  EXPECT_THAT(advice([](Scene& s) { s.exposure_step = 3; }), HasSubstr("saturation"));
  EXPECT_THAT(advice([](Scene& s) { s.vibration = 10, s.largest_force = 17; }),
              AllOf(HasSubstr("vibration of"), HasSubstr("clipping in")));
  EXPECT_THAT(advice([](Scene& s) { s.rest = 9; }), HasSubstr("too little for scale"));
}

TEST(Check, SaysWhenTheMotionWasTooSlightToTell) {
  const Rig rig = Rig(test::quick_scene("rest", 4)).turned(90, {0, 0, 1});
  EXPECT_EQ(rig.said(), "");
  EXPECT_THAT(rig.said(Severity::kUnclear), HasSubstr("rotation: the motion was too slight"));
}

TEST(Watch, DoesNotTakeAnOffsetForARotationOnASteadyCircle) {
  Scene scene = test::quick_scene("loop", 9);
  scene.camera_hz = 30;
  const Rig whole(scene);
  for (std::ptrdiff_t first = 15; first < 165; first += 20) {
    for (const auto& [imu_lag, delay] : {std::pair(-300ms, 25ms), std::pair(0ms, 100ms)}) {
      Rig rig = whole;
      rig.frames.assign(whole.frames.begin() + first, whole.frames.begin() + first + 100);
      std::erase_if(rig.imu,
                    [&](const ImuSample& sample) { return sample.stamp < rig.frames[0].first + imu_lag; });
      EXPECT_EQ(rig.late_by(delay).watched().first, "") << "from frame " << first;
    }
  }
}

TEST(Watch, WarnsOfAWrongUnitOrRotationAndEndsTracking) {
  const Rig rig;
  const auto warns = [](const std::string& words) { return testing::Pair(HasSubstr(words), 0); };
  EXPECT_THAT(rig.with_imu(scaled_by(1 / kDegree), scaled_by(1)).watched(), warns("deg/s"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), scaled_by(1 / kGravity)).watched(), warns("in g"));
  EXPECT_THAT(rig.with_imu(scaled_by(1), scaled_by(-1)).watched(), warns("negated"));
  for (const double degrees : {5, 90, 180})
    EXPECT_THAT(rig.turned(degrees, {0, 1, 1}).watched(), warns("rotation is off"));
}

}  // namespace
}  // namespace nadir::pipeline
