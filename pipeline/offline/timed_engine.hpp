#pragma once

#include "pipeline/estimator/watched_engine.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::pipeline {

/// For the benchmarks. Adds the samples since the frame before, and then the frame.
inline Estimate feed(WatchedEngine& engine, const Footage& footage, std::size_t frame) {
  for (const ImuSample& sample : footage.samples_before(frame)) engine.add_imu(sample);
  return engine.step(footage.stamp(frame), Frame{footage.image(frame).view()});
}

}  // namespace nadir::pipeline
