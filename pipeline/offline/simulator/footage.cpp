#include "pipeline/offline/simulator/footage.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/workers.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::pipeline {

Footage::Footage(const Scene& scene) {
  Simulator simulator(scene);
  calibration_ = simulator.calibration();
  while (const std::optional<ImuSample> sample = simulator.next_imu()) imu_.push_back(*sample);
  for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame)
    stamps_.push_back(simulator.stamp(frame));
  const auto lap = static_cast<std::size_t>(std::lround(scene.period * scene.camera_hz));
  images_.resize(scene.gusts == 0 ? std::min(lap, size()) : size());
  parallel::Workers workers(static_cast<int>(std::clamp(std::thread::hardware_concurrency(), 1U, 8U)));
  workers.for_chunks(static_cast<int>(images_.size()), 1,
                     [&](parallel::Chunk chunk) { images_[chunk.index] = simulator.image(chunk.index); });
}

std::span<const ImuSample> Footage::samples_before(std::size_t frame) const {
  constexpr Time kAhead = std::chrono::milliseconds(20);
  const auto after = [&](Time stamp) {
    return std::ranges::upper_bound(imu_, stamp + kAhead, {}, &ImuSample::stamp);
  };
  return {frame == 0 ? imu_.begin() : after(stamps_[frame - 1]), after(stamps_[frame])};
}

}  // namespace nadir::pipeline
