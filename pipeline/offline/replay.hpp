#pragma once

#include <functional>
#include <string>

#include "nadir/estimator.hpp"
#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

struct ReplayedFrame {
  std::optional<GreyImage> image;
  Estimate estimate;
  LearnedCalibration learned;
  std::optional<Truth> truth;
  std::optional<Vector3> autopilot_velocity;
  Time cost{};                          ///< spent in the estimator
  Time loading{};                       ///< the processor's time for reading and decoding all images so far
  std::string warning;                  ///< why the frame was coasted through, if it was
  std::vector<std::string> rig_faults;  ///< those that this frame brought to light
};

/// Plays a source through an estimator, loading images ahead on `threads` threads.
void replay(Source& source, Estimator& estimator, int threads,
            const std::function<void(const ReplayedFrame&)>& on_frame);

}  // namespace nadir::pipeline
