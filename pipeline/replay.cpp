#include "pipeline/replay.hpp"

#include <chrono>

#include "pipeline/feeder.hpp"
#include "pipeline/read_ahead.hpp"

namespace nadir::pipeline {

void replay(Source& source, Estimator& estimator, int threads,
            const std::function<void(const ReplayedFrame&)>& on_frame) {
  ReadAhead images(source, threads);
  Feeder feeder(source);
  for (std::size_t index = 0; index < source.frame_count(); ++index) {
    const Time stamp = source.stamp(index);
    feeder.feed(estimator, stamp);
    ReplayedFrame frame;
    std::optional<GreyImage> image;
    try {
      image = images.next();
    } catch (const InputError& error) {
      frame.warning = error.what();
    }
    const auto start = std::chrono::steady_clock::now();
    frame.estimate = image ? estimator.add_frame(stamp, image->view()) : estimator.add_missing_frame(stamp);
    frame.cost = std::chrono::steady_clock::now() - start;
    frame.truth = source.truth(index);
    on_frame(frame);
  }
}

}  // namespace nadir::pipeline
