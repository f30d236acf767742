#pragma once

#include <optional>

#include "observers/motion_observer.hpp"

namespace nadir::pipeline {

/// All that a filter takes from one frame.
struct ImageEvidence {
  std::optional<observers::ViewMeasurement> view;  ///< if the keyframe was found in it
  std::optional<observers::Handover> handover;     ///< if it became the keyframe
};

}  // namespace nadir::pipeline
