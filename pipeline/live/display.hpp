#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <vector>

#include "nadir/estimator.hpp"
#include "pipeline/estimator/displayed_observers.hpp"
#include "pipeline/live/latest.hpp"

namespace nadir::pipeline {

/// What there is to show of the last frame, beside its estimate.
struct FrameDetails {
  std::array<ObserverOutput, kDisplayedObservers.size()> observers;
  Time latency{};  ///< from arrival to estimate
  LearnedCalibration learned;

  static FrameDetails of(const Estimator& estimator, Time latency) {
    FrameDetails details{.latency = latency, .learned = estimator.last_frame().learned};
    for (std::size_t i = 0; i < kDisplayedObservers.size(); ++i)
      details.observers[i] = estimator.observer(kDisplayedObservers[i]);
    return details;
  }
};

/// A frame with its tiles.
struct Picture {
  Time stamp{};
  GreyImage image;
  std::vector<TileOutline> tiles;
};

/// What the estimator's thread leaves for viewers. Pictures cost a copy, so they are made only on request.
struct Display {
  Latest<FrameDetails> details;
  Latest<std::shared_ptr<const Picture>> picture;
  std::atomic<bool> wants_picture = true;
};

}  // namespace nadir::pipeline
