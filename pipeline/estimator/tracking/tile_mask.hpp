#pragma once

#include <vector>

#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/estimator/tracking/fixed_parts.hpp"

namespace nadir::pipeline {

/// Where a tile would touch something that is fixed in the image, as the user's mask says or as was learned.
class TileMask {
 public:
  /// An empty mask covers nothing. Throws InputError for one of another shape, or that leaves too few tiles.
  TileMask(const WorkingCamera& camera, const GreyImage& mask);

  void learn(kernels::Backend& backend, Time stamp, const Vector3& turn) {
    learned_.watch(backend, stamp, turn);
  }
  [[nodiscard]] bool is_learned() const { return learned_.is_learned(); }
  /// For a tile with that centre, in working pixels.
  [[nodiscard]] bool covers(kernels::Point centre) const;

 private:
  FixedParts learned_;
  kernels::Size size_;
  float half_tile_;
  /// Of the masked pixels above and to the left, with a row and a column of zeros first.
  std::vector<int> counts_;
};

}  // namespace nadir::pipeline
