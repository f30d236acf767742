// An estimator that takes the place of another in flight.

#include <gmock/gmock.h>

#include "pipeline/io/files/yaml_file.hpp"
#include "pipeline/offline/recording/checkpoint_file.hpp"
#include "pipeline/offline/simulator/simulator.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "tests/support/files.hpp"
#include "tests/support/flight.hpp"

namespace nadir::test {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kStop = 420;   // frames; the speed has long been steady
constexpr std::size_t kStart = 465;  // of the second estimator

class Resume : public testing::Test {
 protected:
  struct Stretch {
    pipeline::Errors errors;
    std::optional<Checkpoint> checkpoint;
  };

  static Stretch fly_frames(std::size_t from, std::size_t to, const std::optional<Checkpoint>& checkpoint) {
    pipeline::Scene scene = quick_scene("cruise", 20);
    scene.rangefinder = false;
    scene.gusts = 0;
    scene.barometer = true;
    scene.height = 20;
    scene.ground_scale = 12;
    pipeline::Simulator simulator(scene);
    Estimator estimator(simulator.calibration());
    if (checkpoint) estimator.resume(*checkpoint);
    pipeline::Feeder feeder(simulator);
    Stretch stretch;
    for (std::size_t frame = from; frame < to; ++frame) {
      feeder.feed(estimator, simulator.stamp(frame));
      stretch.errors.add(estimator.add_frame(simulator.stamp(frame), simulator.image(frame).view()),
                         simulator.truth(frame).value());
    }
    stretch.checkpoint = estimator.checkpoint();
    return stretch;
  }

  Checkpoint left = fly_frames(0, kStop, std::nullopt).checkpoint.value();
};

TEST_F(Resume, NeedsNoChangeOfSpeed) {
  EXPECT_EQ(fly_frames(kStart, kStart + 120, std::nullopt).errors.rows(), 0);
  const pipeline::Errors errors = fly_frames(kStart, kStart + 120, left).errors;
  EXPECT_GT(errors.rows(), 60);
  EXPECT_LT(errors.velocity(), 0.5);
  EXPECT_EQ(errors.outside_three_sigma(), 0);
}

TEST_F(Resume, TrustsNoDistanceThatIsOldOrFromTheFuture) {
  for (const Time shift : {-60s, 60s}) {
    Checkpoint stale = left;
    stale.stamp += shift;
    EXPECT_EQ(fly_frames(kStart, kStart + 120, stale).errors.rows(), 0);
  }
}

TEST_F(Resume, TheFileHoldsEveryDigitAndNonsenseIsRefused) {
  Scratch scratch;
  const std::string text = pipeline::checkpoint_yaml(left);
  const auto read = [&] { return read_checkpoint(pipeline::YamlFile(scratch.path() / "checkpoint.yaml")); };
  scratch.write("checkpoint.yaml", text);
  EXPECT_EQ(read().stamp, left.stamp);
  EXPECT_EQ(read().distance, left.distance);
  EXPECT_EQ(pipeline::checkpoint_yaml(read()), text);
  scratch.edit("checkpoint.yaml", "distance: ", "distance: -");
  EXPECT_THAT(input_error_of(read), testing::HasSubstr("checkpoint.yaml"));
}

}  // namespace
}  // namespace nadir::test
