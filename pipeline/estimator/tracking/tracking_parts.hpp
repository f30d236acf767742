#pragma once

#include "pipeline/estimator/tracking/tile_mask.hpp"

namespace nadir::pipeline {

/// What everything that works on tiles borrows from the engine.
struct TrackingParts {
  const WorkingCamera* camera = nullptr;
  const TileMask* mask = nullptr;
  kernels::Backend* backend = nullptr;
};

}  // namespace nadir::pipeline
