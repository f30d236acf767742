#include "pipeline/offline/recording/recording.hpp"

#include <gmock/gmock.h>

#include "pipeline/offline/recording/recording_writer.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/read_ahead.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::pipeline {
namespace {

using testing::HasSubstr;

constexpr auto kCameraYaml = "mav0/cam0/sensor.yaml";
constexpr auto kImuYaml = "mav0/imu0/sensor.yaml";
constexpr auto kImuCsv = "mav0/imu0/data.csv";
constexpr auto kFrameList = "mav0/cam0/data.csv";

class SavedFlight : public testing::Test, public test::Scratch {
 protected:
  SavedFlight() {
    Simulator simulator(scene());
    write_recording(simulator, {30, 200}, path(), 2, [] {});
  }

  static Scene scene() { return test::quick_scene("fisheye", 0.5); }
  [[nodiscard]] std::string fault() const {
    return test::input_error_of([&] { const Recording recording(path()); });
  }
  std::string fault_after(const std::string& name, std::string_view from, std::string_view to) {
    const std::string original = read(name);
    edit(name, from, to);
    std::string message = fault();
    write(name, original);
    return message;
  }
};

TEST_F(SavedFlight, ReadsBackWhatWasWritten) {
  Simulator simulator(scene());
  Recording recording(path() / "mav0");
  const Calibration& saved = recording.calibration();
  EXPECT_EQ(saved.camera.project({0.5, 0.2}), simulator.calibration().camera.project({0.5, 0.2}));
  EXPECT_LT(saved.mount.body_from_camera.angularDistance(simulator.calibration().mount.body_from_camera),
            1e-12);
  EXPECT_EQ(saved.mount.camera_in_body, simulator.calibration().mount.camera_in_body);
  ASSERT_EQ(recording.frame_count(), simulator.frame_count());
  ReadAhead images(recording, 3);
  for (std::size_t frame = 0; frame < recording.frame_count(); ++frame) {
    EXPECT_EQ(recording.stamp(frame), simulator.stamp(frame));
    EXPECT_EQ(images.next().pixels, simulator.image(frame).pixels);
    EXPECT_EQ(recording.next_imu().value().specific_force, simulator.next_imu().value().specific_force);
    EXPECT_EQ(recording.truth(frame).value().distance, simulator.truth(frame).value().distance);
  }
}

TEST_F(SavedFlight, IsNotOverwrittenAndAFailedOneLeavesNothing) {
  Simulator simulator(scene());
  EXPECT_THAT(test::input_error_of([&] { write_recording(simulator, {}, path(), 1, [] {}); }),
              HasSubstr("mav0 exists"));
  EXPECT_EQ(fault(), "no error");
  EXPECT_THROW(write_recording(simulator, {}, path() / "new", 1, [] { throw std::runtime_error("stop"); }),
               std::runtime_error);
  EXPECT_TRUE(std::filesystem::is_empty(path() / "new"));
}

TEST_F(SavedFlight, TakesTheImuAsTheBodyAndAcceptsOpenCvsHeader) {
  const Vector3 arm = Recording(path()).calibration().mount.camera_in_body;
  edit(kImuYaml, "data: [1, 0, 0, 0,", "data: [1, 0, 0, 0.5,");
  edit(kImuYaml, "sensor_type", "%YAML:1.0\nsensor_type");
  EXPECT_LT((Recording(path()).calibration().mount.camera_in_body - arm + Vector3(0.5, 0, 0)).norm(), 1e-12);
}

TEST_F(SavedFlight, InterpolatesEurocGroundTruthIntoBodyAxes) {
  std::filesystem::remove(path() / "truth.csv");
  EXPECT_FALSE(Recording(path()).truth(0));
  write("mav0/state_groundtruth_estimate0/data.csv",
        "#timestamp, p_RS_R_x "
        "[m]\n1750000000000000000,0,0,0,0,0,0,1,2,0,0,0\n1750000000010000000,1,0,0,0,0,0,1,2,0,0,0\n");
  Recording recording(path());
  const Truth truth = recording.truth(0).value();
  EXPECT_NEAR(truth.position.x(), 0.21, 1e-9);
  EXPECT_NEAR(truth.velocity.x(), -2, 1e-9);
  EXPECT_FALSE(recording.truth(1));
}

TEST_F(SavedFlight, NamesTheFaultInACalibration) {
  EXPECT_THAT(fault_after(kCameraYaml, "intrinsics", "other"),
              HasSubstr("cam0/sensor.yaml: expected the key intrinsics"));
  EXPECT_THAT(fault_after(kCameraYaml, "[85, ", "[-85, "),
              HasSubstr("sensor.yaml:9: the focal length fu in pixels is -85"));
  EXPECT_THAT(fault_after(kCameraYaml, "[85, ", "["),
              HasSubstr("sensor.yaml:9: expected a list of 4 numbers"));
  EXPECT_THAT(fault_after(kCameraYaml, "[85, ", "[big, "),
              HasSubstr(":9: expected a number for intrinsics, found 'big'"));
  EXPECT_THAT(fault_after(kCameraYaml, "equidistant", "cubic"),
              HasSubstr(":10: expected the distortion_model"));
  EXPECT_THAT(fault_after(kCameraYaml, "pinhole", "ocam"),
              HasSubstr(":8: expected the camera_model pinhole"));
  EXPECT_THAT(fault_after(kCameraYaml, "[160, 120]", "[160, 128]"),
              HasSubstr("160x120, which is no pure resize"));
  EXPECT_THAT(fault_after(kCameraYaml, "[160, 120]", "[160, 120"), HasSubstr("expected YAML"));
  EXPECT_THAT(fault_after(kCameraYaml, "rate_hz", "resolution"),
              HasSubstr(":7: expected the key 'resolution' only once"));
  EXPECT_THAT(fault_after(kImuYaml, "data: [1,", "data: [-1,"),
              HasSubstr("sensor.yaml:2: expected a rotation"));
  EXPECT_THAT(fault_after(kImuYaml, "0.00025", "0"),
              HasSubstr("sensor.yaml:7: gyroscope_noise_density is 0"));
}

TEST_F(SavedFlight, ScalesTheCalibrationOfALargerImageAndSaysSo) {
  EXPECT_THAT(Recording(path()).warnings(), testing::IsEmpty());
  edit(kCameraYaml, "[160, 120]", "[320, 240]");
  const Recording recording(path());
  EXPECT_EQ(recording.calibration().camera.focal.x(), 42.5);
  EXPECT_THAT(recording.warnings(), testing::ElementsAre(HasSubstr("320x240 is scaled")));
}

TEST_F(SavedFlight, NamesTheFaultInATable) {
  edit(kImuCsv, "1750000000600000000,", "1750000000600000000,x");
  EXPECT_THAT(Recording(path()).warnings(),
              testing::ElementsAre(HasSubstr("imu0/data.csv:162: expected a number")));
  EXPECT_THAT(fault_after(kImuCsv, "1750000000500000000,", "1750000000500000000,x"),
              HasSubstr("imu0/data.csv:142: expected a number"));
  EXPECT_THAT(fault_after(kFrameList, ",17", ",../17"),
              HasSubstr("cam0/data.csv:2: expected the name of a file"));
  EXPECT_THAT(fault_after("truth.csv", "\n17", "\nx"), HasSubstr("truth.csv:2: expected a stamp"));
  write(kImuCsv, "1000000000,0,0,0,0,0,9\n1005000000,0,0,0,0,0,9\n");
  EXPECT_THAT(fault(), HasSubstr("expected stamps on the clock of the frames"));

  std::filesystem::remove(path() / kImuCsv);
  EXPECT_THAT(fault(), HasSubstr("imu0/data.csv: No such file"));
}

}  // namespace
}  // namespace nadir::pipeline
