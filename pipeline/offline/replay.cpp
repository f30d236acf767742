#include "pipeline/offline/replay.hpp"

#include <chrono>

#include "pipeline/estimator/rig_warnings.hpp"
#include "pipeline/offline/source/feeder.hpp"
#include "pipeline/offline/source/read_ahead.hpp"

namespace nadir::pipeline {

void replay(Source& source, Estimator& estimator, int threads,
            const std::function<void(const ReplayedFrame&)>& on_frame) {
  ReadAhead images(source, threads);
  Feeder feeder(source);
  RigWarnings warnings;
  if (const std::optional<Checkpoint> checkpoint = source.checkpoint()) estimator.resume(*checkpoint);
  for (std::size_t index = 0; index < source.frame_count(); ++index) {
    const Time stamp = source.stamp(index);
    feeder.feed(estimator, stamp);
    ReplayedFrame frame;
    std::optional<GreyImage>& image = frame.image;
    try {
      image = images.next();
    } catch (const InputError& error) {
      frame.warning = error.what();
    }
    const auto start = std::chrono::steady_clock::now();
    frame.estimate = image ? estimator.add_frame(stamp, image->view()) : estimator.add_missing_frame(stamp);
    frame.cost = std::chrono::steady_clock::now() - start;
    frame.loading = images.cost();
    frame.learned = estimator.last_frame().learned;
    frame.rig_faults = warnings.take_new(estimator);
    frame.truth = source.truth(index);
    frame.autopilot_velocity = source.autopilot_velocity(index);
    on_frame(frame);
  }
}

}  // namespace nadir::pipeline
