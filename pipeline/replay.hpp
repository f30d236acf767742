#pragma once

#include <functional>
#include <string>

#include "pipeline/estimator.hpp"
#include "pipeline/source.hpp"

namespace nadir::pipeline {

struct ReplayedFrame {
  Estimate estimate;
  std::optional<Truth> truth;
  Time cost{};          ///< spent in the estimator
  std::string warning;  ///< why the frame was coasted through, if it was
};

/// Plays a source through an estimator, loading images ahead on `threads` threads.
void replay(Source& source, Estimator& estimator, int threads,
            const std::function<void(const ReplayedFrame&)>& on_frame);

}  // namespace nadir::pipeline
