#pragma once

#include <span>
#include <vector>

#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// The mean rate over a short span, as the camera saw it and as the gyroscope felt it.
struct Turn {
  static constexpr double kSpan = 0.2;    ///< s; long against the images' noise, short against a manoeuvre
  static constexpr double kStride = 0.1;  ///< s, from one to the next
  static constexpr std::size_t kFewest = 18;  ///< for a fit

  double start = 0;
  double end = 0;
  Vector3 seen;  ///< rad/s
  Vector3 felt = Vector3::Zero();
  bool is_felt = false;
  double weight = 1;
};

using Turns = std::pmr::vector<Turn>;

Turns seen_turns(const RigMarks& log);

/// Fills in what the gyroscope felt, `offset` seconds later.
void feel(std::span<Turn> turns, std::span<const ImuMark> imu, double offset);

}  // namespace nadir::pipeline
