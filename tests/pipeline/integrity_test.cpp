// Sensors and calibrations that are wrong, or go wrong in flight.

#include <gmock/gmock.h>

#include "pipeline/estimator/rig_warnings.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

struct Surveyed {
  std::vector<std::string> warnings;
  RigReport report;
};

Surveyed surveyed(const pipeline::Scene& scene) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration(), {}, {.rig_survey = true});
  pipeline::Feeder feeder(simulator);
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
    feeder.feed(estimator, simulator.stamp(frame));
    estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view());
  }
  return {pipeline::RigWarnings().take_new(estimator), estimator.survey_rig()};
}

void expect_recovery(const pipeline::Scene& scene, double by) {
  const Flight flight = fly(scene);
  EXPECT_EQ(flight.errors(0).misleading_rows(), 0);
  EXPECT_GT(flight.share(Status::kTracking, by), 0.9);
  EXPECT_LT(flight.errors(by).velocity(), 0.05);
}

TEST(Integrity, ASoundRigIsNotBlamed) {
  pipeline::Scene scene = quick_scene("eight", 12);
  scene.rangefinder = true;
  EXPECT_THAT(surveyed(scene).warnings, testing::IsEmpty());
}

TEST(Integrity, AWrongRangefinderIsLeftOutAndNamed) {
  pipeline::Scene scene = quick_scene("eight", 12);
  scene.rangefinder = true;
  for (const double gain : {0.78, 3.28, 100.0}) {
    SCOPED_TRACE(gain);
    scene.range_gain = gain;
    expect_recovery(scene, 8);
    const auto [warnings, report] = surveyed(scene);
    EXPECT_THAT(warnings, ElementsAre(HasSubstr("rangefinder: it reads")));
    EXPECT_EQ(report.findings.front().subject, "rangefinder");
  }
}

TEST(Integrity, AWrongLeverArmIsLearnedAndNamed) {
  pipeline::Scene scene = quick_scene("eight", 16);
  const Vector3 arm = pipeline::Simulator(scene).calibration().mount.camera_in_body;
  scene.arm_error = 0.6;
  expect_recovery(scene, 12);
  const auto [warnings, report] = surveyed(scene);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("lever arm: the camera is")));
  EXPECT_LT((report.corrected.mount.camera_in_body - arm).norm(), 0.1);
}

TEST(Integrity, AMountThatSlipsIsLearnedAnewAndNamed) {
  pipeline::Scene scene = quick_scene("eight", 24);
  scene.mishap_time = 12;
  scene.mount_slip = 8 * kDegree;
  expect_recovery(scene, 20);
  EXPECT_THAT(surveyed(scene).warnings, ElementsAre(HasSubstr("rotation is off by")));
}

TEST(Integrity, AStepOfTheBiasIsFollowed) {
  pipeline::Scene scene = quick_scene("eight", 18);
  scene.mishap_time = 7;
  scene.bias_step = 1;
  expect_recovery(scene, 14);
}

}  // namespace
}  // namespace nadir::test
