#pragma once

#include <vector>

#include "observers/photometric/photometric_observer.hpp"
#include "pipeline/estimator/tracking/tile_set.hpp"
#include "pipeline/estimator/tracking/tracking_parts.hpp"

namespace nadir::pipeline {

/// Gets the sums that correct a photometric observer from the back end's last two frames.
class PhotometricDriver {
 public:
  explicit PhotometricDriver(const TrackingParts& parts);

  /// The linear prediction is the published one, and takes the whole image as the paper does.
  /// `gain` is the previous frame's brightness over the current one's.
  /// One that `only_checks` the filter gets a few of the tiles in each frame, and all of them in turn.
  void correct(observers::PhotometricObserver& observer, kernels::Prediction prediction, double gain,
               bool only_checks);
  /// Notes where the current frame shows the plane, for when it is the previous one.
  void remember_plane(std::span<const Tile> tiles);

 private:
  double usual_texture(std::span<const Tile> tiles);

  const WorkingCamera* camera_;
  const TileMask* mask_;
  kernels::Backend* backend_;
  int turn_ = 0;
  // For each cell of the grid.
  std::vector<std::uint8_t> on_plane_;
  std::vector<std::uint8_t> used_;
  std::vector<double> textures_;  // scratch
};

}  // namespace nadir::pipeline
