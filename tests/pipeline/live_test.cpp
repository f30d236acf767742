// The queues, the forecast and the recorder, without sockets.

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <fstream>

#include "nadir/estimator.hpp"
#include "pipeline/live/descriptor.hpp"
#include "pipeline/live/inbox.hpp"
#include "pipeline/live/recorder.hpp"
#include "pipeline/offline/recording/recording.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;
using pipeline::Counter;
using testing::HasSubstr;

TEST(Inbox, KeepsTheNewestFramesAndCountsWhatItDrops) {
  pipeline::Telemetry telemetry;
  pipeline::Outlook outlook;
  pipeline::Inbox inbox(telemetry, outlook);
  for (int i = 1; i <= 10; ++i) inbox.add_frame({i * 1ms});
  EXPECT_EQ(inbox.take_frame(0s).value().stamp, 7ms);
  EXPECT_EQ(telemetry.counters[Counter::kFramesDropped], 6U);

  const auto at_rest = [](Time stamp) { return ImuSample{stamp, Vector3::Zero(), {0, 0, kGravity}}; };
  for (const ImuSample& sample :
       {at_rest(2ms), at_rest(2ms), at_rest(1ms), {3ms, {kUnknown, 0, 0}}, at_rest(Time::max())})
    inbox.add_imu(sample);
  inbox.await_imu(5ms);
  inbox.add_imu(at_rest(4ms));  // too late for its frame
  inbox.add_imu(at_rest(6ms));
  pipeline::Samples samples;
  inbox.take_samples(samples);
  EXPECT_EQ(samples.imu.size(), 2U);
  EXPECT_EQ(telemetry.counters[Counter::kImuRefused], 4U);
  EXPECT_EQ(telemetry.counters[Counter::kImuDropped], 1U);
}

TEST(Outlook, CoastsForTwoSecondsWithinItsSigmasAndNotWithoutTheImu) {
  pipeline::Simulator simulator(quick_scene("eight", 10));
  Estimator estimator(simulator.calibration());
  pipeline::Outlook outlook;
  constexpr std::size_t kLast = 200;
  while (const std::optional<ImuSample> sample = simulator.next_imu()) {
    estimator.add_imu(*sample);
    outlook.add_imu(*sample);
  }
  EXPECT_EQ(outlook.at(simulator.stamp(0)).estimate.status, Status::kInitializing);
  Estimate last;
  for (std::size_t frame = 0; frame <= kLast; ++frame)
    last = estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view());
  observers::Fix fix{last, simulator.calibration().mount, estimator.last_frame().inertial};
  outlook.publish(fix, last.stamp);

  pipeline::Errors errors;
  for (std::size_t frame = kLast; frame < kLast + 59; ++frame) {
    const Estimate now = outlook.at(simulator.stamp(frame)).estimate;
    EXPECT_EQ(now.status, frame < kLast + 5 ? Status::kTracking : Status::kDegraded);
    errors.add(now, simulator.truth(frame).value());
  }
  EXPECT_LT(errors.velocity(), 0.05);
  EXPECT_LT(errors.distance(), 0.02);
  EXPECT_LT(errors.normal(), 0.01);
  EXPECT_LT(errors.drift(), 0.1);
  EXPECT_EQ(errors.outside_three_sigma(), 0);
  EXPECT_EQ(outlook.at(last.stamp + 2010ms).estimate.status, Status::kLost);
  EXPECT_TRUE(outlook.at(last.stamp + 2010ms).estimate.velocity.hasNaN());

  // The IMU was away with the camera, and is back first.
  pipeline::Outlook interrupted;
  for (const Time since : {-10ms, 0ms, 1500ms})
    interrupted.add_imu({last.stamp + since, Vector3::Zero(), {0, 0, kGravity}});
  interrupted.publish(fix, last.stamp);
  EXPECT_EQ(interrupted.at(last.stamp + 20ms).estimate.status, Status::kTracking);
  EXPECT_EQ(interrupted.at(last.stamp + 1510ms).estimate.status, Status::kLost);

  fix.inertial.exposure = simulator.stamp(0) + 10s;  // where the IMU ends
  outlook.publish(fix, fix.inertial.exposure + 500ms);
  EXPECT_EQ(outlook.at(fix.inertial.exposure + 500ms).estimate.status, Status::kLost);
}

TEST(Estimator, DoesNotDependOnHowFarAheadTheImuIsFed) {
  pipeline::Scene scene = quick_scene("rolling", 4);
  scene.stamp_delay = -0.03;
  const auto last_velocity = [&](bool sparingly) {
    pipeline::Simulator simulator(scene);
    Estimator estimator(simulator.calibration());
    std::optional<ImuSample> sample = simulator.next_imu();
    Estimate estimate;
    for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
      const Time horizon = estimator.imu_horizon(simulator.stamp(frame));
      for (; sample && (!sparingly || sample->stamp <= horizon); sample = simulator.next_imu())
        estimator.add_imu(*sample);
      estimate = estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view());
    }
    return estimate.velocity;
  };
  EXPECT_EQ(last_velocity(true), last_velocity(false));
}

TEST(Camera, IsScaledOnlyForAPureResize) {
  const Camera camera = pipeline::wide_camera(1280, 720);
  const Vector2 pixel = camera.project({0.4, -0.2});
  EXPECT_TRUE(
      camera.resized(320, 180).project({0.4, -0.2}).isApprox(((pixel.array() + 0.5) / 4 - 0.5).matrix()));
  EXPECT_EQ(camera.resized(854, 480).width, 854);
  EXPECT_THAT(input_error_of([&] { static_cast<void>(camera.resized(640, 480)); }),
              HasSubstr("no pure resize"));
}

class Recorder : public testing::Test, public Scratch {
 protected:
  static void begin(pipeline::Recorder& recorder) {
    recorder.begin({pipeline::wide_camera(64, 48)}, {160, "cpu"});
    recorder.add_samples(
        {.imu = {{1s, Vector3::Zero(), {0, 0, kGravity}}, {2s, Vector3::Zero(), {0, 0, kGravity}}}});
    add_frame(recorder, 1s);
  }
  static void add_frame(pipeline::Recorder& recorder, Time stamp) {
    recorder.add_frame(pipeline::OwnedImage(GreyImage::black(64, 48)), {stamp});
  }
};

TEST_F(Recorder, NeverOverwritesAndItsLastLinesMayBeCut) {
  pipeline::Telemetry telemetry;
  for (int take = 0; take < 2; ++take) {
    pipeline::Recorder recorder(path(), telemetry);
    begin(recorder);
  }
  std::ofstream(path() / "take-2/mav0/cam0/data.csv", std::ios::app) << "2000000000,20";
  std::ofstream(path() / "take-2/mav0/imu0/data.csv", std::ios::app) << "3000000000,0,0,0,0,0,9";
  pipeline::Recording recording(path() / "take-2");
  EXPECT_EQ(recording.frame_count(), 1U);
  EXPECT_TRUE(recording.next_imu() && recording.next_imu() && !recording.next_imu());
  edit("mav0/nadir.yaml", "version: 1", "version: 2");
  EXPECT_THAT(input_error_of([&] { const pipeline::Recording newer(path()); }), HasSubstr("a newer Nadir"));
}

TEST_F(Recorder, GivesUpOnADiskThatHangs) {
  pipeline::Telemetry telemetry;
  pipeline::Descriptor reader;
  pipeline::Recorder recorder(path(), telemetry);
  begin(recorder);
  while (telemetry.counters[Counter::kFramesRecorded] == 0) std::this_thread::sleep_for(5ms);
  // Opening a pipe to write waits for a reader.
  const std::filesystem::path pipe = path() / "mav0/cam0/data/2000000000.png";
  mkfifo(pipe.c_str(), 0600);
  std::filesystem::create_symlink(pipe, path() / "mav0/cam0/data/2000000000.pgm");
  for (int i = 0; i < 1000 && !recorder.has_stopped(); ++i) {
    add_frame(recorder, 2s + i * 30ms);
    std::this_thread::sleep_for(30ms);
  }
  reader = pipeline::Descriptor(open(pipe.c_str(), O_RDWR));
  EXPECT_THAT(telemetry.events_after(0).back().text, HasSubstr("the disk is too slow"));
  EXPECT_GT(telemetry.counters[Counter::kFramesUnrecorded], 0U);
}

}  // namespace
}  // namespace nadir::test
