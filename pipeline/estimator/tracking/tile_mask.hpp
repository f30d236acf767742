#pragma once

#include <vector>

#include "kernels/backend.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/estimator/tracking/fixed_parts.hpp"
#include "pipeline/estimator/tracking/moving_parts.hpp"

namespace nadir::pipeline {

/// What is fixed in the image, as the user's mask says or as was learned, and whether any of the rest moves.
class TileMask {
 public:
  /// An empty mask covers nothing. Throws InputError for one of another shape, or that leaves too few tiles.
  TileMask(const WorkingCamera& camera, const GreyImage& mask);

  /// For each prepared frame, of which a few a second are looked at. See FixedParts::turn.
  void learn(kernels::Backend& backend, Time stamp, const Vector3& turn);
  [[nodiscard]] bool has_moving_parts() const { return moving_.are_there(); }
  [[nodiscard]] bool is_learned() const { return learned_.is_learned(); }
  /// It lasts as long as this does.
  [[nodiscard]] kernels::Mask mask() const;

 private:
  ImageCells cells_;
  std::vector<kernels::Pixel> image_;
  Time looked_{};
  FixedParts learned_;
  MovingParts moving_;
  std::vector<int> counts_;  // see Mask
};

}  // namespace nadir::pipeline
