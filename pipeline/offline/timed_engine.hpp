#pragma once

#include "pipeline/estimator/watched_engine.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::pipeline {

/// For the benchmarks. Adds the samples since the frame before, and then the frame, or a copy of it.
inline Estimate feed(WatchedEngine& engine, const Footage& footage, std::size_t frame,
                     const std::optional<Frame>& copy = std::nullopt) {
  for (const ImuSample& sample : footage.samples_before(frame)) engine.add_imu(sample);
  return engine.step(footage.stamp(frame), copy.value_or(Frame{footage.image(frame).view()}));
}

}  // namespace nadir::pipeline
