#pragma once

#include "pipeline/estimator/rig/findings.hpp"
#include "pipeline/estimator/rig/rig_log.hpp"

namespace nadir::pipeline {

/// How many stamps were not later than the one before. The log leaves them out.
struct Duplicates {
  int frames = 0;
  int samples = 0;
};

/// What each stream shows by itself: rates, jitter and drops.
Findings examine_streams(const RigMarks& log, Duplicates duplicates);

}  // namespace nadir::pipeline
