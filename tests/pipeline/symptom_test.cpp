// What cameras, clocks and buses do to a recording: that check names it alone, and that its advice flies.

#include <gmock/gmock.h>

#include <numeric>
#include <utility>

#include "pipeline/offline/simulator/random.hpp"
#include "tests/support/flight.hpp"
#include "tests/support/rig.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;
using test::Rig;

constexpr double kFlown = 0.15;  // m/s, of 2

/// It is the only fault.
auto is_just(const std::string& pattern) { return testing::ContainsRegex("^" + pattern + "[^\n]*\n$"); }

GreyImage blurred(const GreyImage& image, int reach) {
  GreyImage result = image;
  for (int y = reach; y < image.height - reach; ++y) {
    for (int x = reach; x < image.width - reach; ++x) {
      int sum = 0;
      for (int row = y - reach; row <= y + reach; ++row)
        sum = std::accumulate(image.view().row(row) + x - reach, image.view().row(row) + x + reach + 1, sum);
      result.pixels[y * image.width + x] =
          static_cast<std::uint8_t>(sum / ((2 * reach + 1) * (2 * reach + 1)));
    }
  }
  return result;
}

TEST(Symptom, AMirrorIsNamedAndNothingIsMendedThatWouldReverseTheVelocity) {
  for (const Rig& rig : {Rig().mirrored(), Rig().mirrored().turned(90, {0, 0, 1})}) {
    const RigReport report = rig.checked();
    EXPECT_THAT(Rig::lines_of(report), is_just("images: they are mirrored"));
    EXPECT_TRUE(report.corrected.mount.body_from_camera.isApprox(rig.calibration.mount.body_from_camera));
    EXPECT_EQ(rig.watched().second, 0);
  }
}

TEST(Symptom, TheCorrectedCalibrationFlies) {
  Rig cropped;
  cropped.calibration.camera.focal /= 1.3;
  Rig straight;
  straight.calibration.camera.distortion = {};
  const std::vector<std::pair<Rig, std::string>> cases{
      {Rig().turned(180, {1, 0, 0}), "rotation: "},
      {Rig().turned(20, {0, 1, 1}), "rotation: "},
      {Rig().late_by(90ms), "time: the time offset is -(89|9[01]) ms"},
      {cropped, "lens: .*fitted focal length is 11[12].*a crop"},
      {straight, "lens: .*the distortion is wrong"}};
  for (auto [rig, fault] : cases) {
    const RigReport report = rig.checked();
    EXPECT_THAT(Rig::lines_of(report), is_just(fault));
    rig.calibration = report.corrected;
    EXPECT_LT(rig.flown_error(), kFlown) << fault;
  }
}

TEST(Symptom, EachFactorThatIsAdvisedFlies) {
  const Matrix3 one = Matrix3::Identity();
  for (const auto& [gyroscope, accelerometer] :
       {std::pair(1 / kDegree, 1.0), {-1, 1}, {1, -1}, {1, 1 / kGravity}, {1, 2}}) {
    const Rig rig = Rig().with_imu(gyroscope * one, accelerometer * one);
    const std::string advice = rig.said();
    const std::size_t place = advice.find(" it by ");
    ASSERT_NE(place, std::string::npos) << advice;
    const double factor =
        std::pow(std::stod(advice.substr(place + 7)), advice.find("divide") == std::string::npos ? 1 : -1);
    const bool is_rate = advice.starts_with("gyroscope");
    EXPECT_LT(rig.with_imu(is_rate ? factor * one : one, is_rate ? one : factor * one).flown_error(), kFlown)
        << advice;
  }
}

TEST(Symptom, AClockStepsOrDrifts) {
  const Rig sound;
  const auto restamped = [&](const std::function<double(double)>& gain) {
    Rig rig = sound;
    for (auto& frame : rig.frames)
      frame.first += from_seconds(gain(to_seconds(frame.first - sound.frames[0].first)));
    return rig;
  };
  EXPECT_THAT(restamped([](double time) { return time > 5.01 ? 0.5 : 0; }).said(),
              is_just("time: the camera's clock steps by (49|50). ms, 5.0 s after"));
  EXPECT_THAT(restamped([](double time) { return -0.005 * time; }).said(),
              is_just("time: the offset grows by [45].. ms a second.* slow"));
  Rig both = restamped([](double time) { return time > 5.01 ? 3600 : 0; });
  for (ImuSample& sample : both.imu)
    sample.stamp += sample.stamp > sound.frames[0].first + 5010ms ? 3600s : 0s;
  EXPECT_THAT(both.said(), testing::HasSubstr("both sensors jump by 3600.00 s"));
  EXPECT_THAT(both.said(), testing::Not(testing::HasSubstr("dropped")));
}

TEST(Symptom, AFramePeriodThatStepsWithTheExposureIsNoJitter) {
  Scene scene = test::lively();
  scene.camera_hz = 120;
  Rig rig(scene);
  const auto all = std::exchange(rig.frames, {});
  for (std::size_t i = 0; i < all.size(); i += 3 + i / 400) rig.frames.push_back(all[i]);
  EXPECT_EQ(rig.said(), "");
}

TEST(Symptom, AnImuComesInBurstsHoldsItsValuesClipsOrLacksGravity) {
  const Rig sound;
  const auto said = [&](const std::function<void(std::size_t, ImuSample&)>& change) {
    Rig rig = sound;
    for (std::size_t i = 0; i < rig.imu.size(); ++i) change(i, rig.imu[i]);
    return rig.said();
  };
  EXPECT_THAT(
      said([](std::size_t i, ImuSample& one) { one.stamp += (5 - static_cast<int>(i % 6)) * 4970us; }),
      is_just("IMU: its samples come in bursts of 6"));
  EXPECT_THAT(said([&](std::size_t i, ImuSample& one) {
                one = {one.stamp, sound.imu[i / 8 * 8].rate, sound.imu[i / 8 * 8].specific_force};
              }),
              is_just("IMU: its values change at only 25 Hz"));
  EXPECT_THAT(said([](std::size_t, ImuSample& one) { one.rate = one.rate.cwiseMin(0.3).cwiseMax(-0.3); }),
              is_just("gyroscope: it clips at 0.3 rad/s"));
  // It is about 1 m/s^2, as a reading in g would be.
  const auto pushes = [](std::size_t i, ImuSample& one) {
    one.specific_force = Vector3(1.4 * std::sin(0.01 * static_cast<double>(i)), 0.3, 0);
  };
  EXPECT_THAT(said(pushes), is_just("accelerometer: .* gravity has been taken out"));
}

TEST(Symptom, ZerosAndSpikesAreDroppedAndCounted) {
  Rig rig;
  Rig without = rig;
  for (std::ptrdiff_t i = 1950; i > 0; i -= 100) {
    rig.imu[i] = {rig.imu[i].stamp};
    rig.imu[i + 30].rate.x() = 30;
    without.imu.erase(without.imu.begin() + i + 30);
    without.imu.erase(without.imu.begin() + i);
  }
  EXPECT_THAT(rig.said(), is_just("IMU: 20 samples are all zero and 20 are spikes"));
  EXPECT_EQ(rig.flown_error(), without.flown_error());
  EXPECT_LT(rig.flown_error(), 0.02);
}

TEST(Symptom, TheFocusHuntsDotsAreProjectedRowsArePaddedOrFramesRepeat) {
  const Rig rig;
  EXPECT_THAT(rig.with_images(
                     [](std::size_t i, GreyImage& image) { image = blurred(image, i / 20 % 2 == 0 ? 0 : 2); })
                  .said(),
              is_just("images: they go in and out of focus"));
  const auto dots = [](std::size_t, GreyImage& image) {
    Random random(1, 1);
    for (std::uint8_t& pixel : image.pixels)
      pixel = static_cast<std::uint8_t>(pixel / 2 + (random.uniform(0, 1) < 0.05 ? 60 : 0));
  };
  EXPECT_THAT(rig.with_images(dots).said(), is_just("images: a fine pattern moves with the camera"));
  const auto pad = [](std::size_t, GreyImage& image) {
    const std::size_t size = image.pixels.size();
    for (std::ptrdiff_t y = image.height - 1; y > 0; --y)
      image.pixels.insert(image.pixels.begin() + y * image.width, 16, 0);
    image.pixels.resize(size);
  };
  EXPECT_THAT(rig.with_images(pad).said(), is_just("images: each row is shifted by 16 pixels"));
  EXPECT_THAT(
      rig.with_images([&](std::size_t i, GreyImage& image) { image = rig.frames[i / 2 * 2].second; }).said(),
      is_just("frames: 50 % repeat"));
}

TEST(Symptom, StabilisationIsNamedAndNoLensIsBlamed) {
  Scene scene = test::lively();
  scene.stabilisation = 0.3;
  EXPECT_THAT(Rig::lines_of(Rig(scene).checked()), is_just("rotation: .* stabilisation off"));
}

TEST(Symptom, NoFitFaultsASoundRigOnSlightOrSteadyMotion) {
  for (const char* name : {"circle", "hover", "rest"})
    EXPECT_EQ(Rig::lines_of(Rig(test::quick_scene(name, 10)).checked()), "") << name;
}

}  // namespace
}  // namespace nadir::pipeline
