#pragma once

#include <optional>
#include <vector>

#include "observers/view_fit.hpp"
#include "pipeline/tracking/tile_mask.hpp"
#include "pipeline/tracking/tile_set.hpp"

namespace nadir::pipeline {

struct Match {
  observers::ViewMeasurement measurement;
  int visible = 0;  ///< tiles wholly in the frame
  int masked = 0;
  int inliers = 0;              ///< tiles that agree on the view
  int anchored = 0;             ///< inliers with texture in two directions
  double brightness_ratio = 1;  ///< the frame's over the keyframe's
};

/// Aligns the keyframe's tiles in the current frame and turns their shifts into one measured view.
class TileMatcher {
 public:
  TileMatcher(const WorkingCamera& camera, const TileMask& mask, kernels::Backend& backend);

  /// Searches as far as `covariance` calls for, or as far as the pyramid reaches if `everywhere`.
  std::optional<Match> match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                             const observers::ViewMatrix& covariance, bool everywhere);

  /// Tells the tiles what the last match, which must have succeeded, says of their place and relief.
  void update(std::span<Tile> tiles, const observers::ViewBelief& concluded) const;

 private:
  std::optional<Match> match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                  const observers::ViewMatrix& covariance, double reach);
  void plan_searches(std::span<const Tile> tiles, const observers::ViewBelief& belief, double reach);
  /// Where an aligned tile is in the frame.
  [[nodiscard]] Vector2 place_of(const Tile& tile, int index) const;
  /// How far off, in pixels, a view's error of this covariance puts the image's corners.
  [[nodiscard]] double corner_sigma(const observers::ViewMatrix& covariance) const;

  const WorkingCamera* camera_;
  const TileMask* mask_;
  kernels::Backend* backend_;
  observers::ViewFit fit_;
  std::vector<kernels::TileSearch> searches_;
  std::vector<observers::Sighting> expected_;
  // Of the last alignment.
  observers::View predicted_;
  observers::ViewVector error_ = observers::ViewVector::Zero();
  std::span<const kernels::TileAlignment> alignments_;
  std::vector<observers::Sighting> sightings_;
};

}  // namespace nadir::pipeline
