#pragma once

#include <vector>

#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/estimator/tracking/fixed_parts.hpp"

namespace nadir::pipeline {

/// What is fixed in the image, as the user's mask says or as was learned.
class TileMask {
 public:
  /// An empty mask covers nothing. Throws InputError for one of another shape, or that leaves too few tiles.
  TileMask(const WorkingCamera& camera, const GreyImage& mask);

  void learn(kernels::Backend& backend, Time stamp, const Vector3& turn) {
    if (learned_.watch(backend, stamp, turn)) backend.set_mask(mask());
  }
  [[nodiscard]] bool is_learned() const { return learned_.is_learned(); }
  /// It lasts as long as this does.
  [[nodiscard]] kernels::Mask mask() const;

 private:
  FixedParts learned_;
  std::vector<int> counts_;  // see Mask
};

}  // namespace nadir::pipeline
