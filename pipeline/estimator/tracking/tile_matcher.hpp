#pragma once

#include <optional>
#include <vector>

#include "observers/scene/view_fit.hpp"
#include "pipeline/estimator/tracking/tile_set.hpp"
#include "pipeline/estimator/tracking/tracking_parts.hpp"

namespace nadir::pipeline {

struct Match {
  observers::ViewMeasurement measurement;
  int visible = 0;  ///< tiles wholly in the frame
  int masked = 0;
  int inliers = 0;              ///< tiles that agree on the view
  double brightness_ratio = 1;  ///< the frame's over the keyframe's
};

/// Aligns the keyframe's tiles in the current frame and turns their shifts into one measured view.
class TileMatcher {
 public:
  explicit TileMatcher(const TrackingParts& parts);

  /// Searches as far as `covariance` calls for, or as far as the pyramid reaches if `everywhere`.
  std::optional<Match> match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                             const observers::ViewMatrix& covariance, bool everywhere);

  /// Tells the tiles what the last match, which must have succeeded, says of their place and relief.
  void update(std::span<Tile> tiles, const observers::ViewBelief& concluded) const;

  /// The view that the last match's sightings are relative to.
  [[nodiscard]] const observers::View& predicted() const { return predicted_; }
  // See ViewFit.
  /// Until the legs are masked, it may be they that keep still and the ground that moves.
  void watch_for_intruders(bool watches) { fit_.watch_for_intruders(watches && mask_->is_learned()); }
  [[nodiscard]] bool has_intruder() const { return fit_.has_intruder(); }

 private:
  /// What became of one tile.
  struct Outcome {
    Vector2 expected = Vector2::Zero();  ///< where it was sought in the frame
    Vector2 flow = Vector2::Zero();      ///< how fast it moves there
    double moment = 0;                   ///< see WorkingCamera::moment_of
    Vector2 bearing = Vector2::Zero();   ///< see Tile::bearing
    Vector2 place = Vector2::Zero();     ///< in the frame
    int sighting = -1;                   ///< its index, if it has one
    bool is_masked = false;
  };

  /// What all the tiles' searches share. The last three are in pixels, with the focal length that is
  /// predicted.
  struct Plan {
    double reach = 0;  ///< normalised
    double zoom = 1;
    Matrix3 pixel_from_point;
    Matrix3 frame_from_key;
    Matrix3 key_from_surface;
    Vector3 epipole;  ///< in the frame
  };

  std::optional<Match> match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                  const observers::ViewMatrix& covariance, double reach);
  /// Masks the tiles that have stayed while most have moved, as legs do.
  void mask_laggards(std::span<const Tile> tiles);
  [[nodiscard]] Plan plan_for(double reach) const;
  [[nodiscard]] int level_for(double reach) const;
  void plan_search(const Tile& tile, int index, const observers::ViewBelief& belief, const Plan& plan);
  void note_sighting(const Tile& tile, int index, const Matrix3& key_from_frame);
  /// How far off, in normalised units, a view's error of this covariance puts the image's corners.
  [[nodiscard]] double corner_sigma(const observers::ViewMatrix& covariance) const;

  const WorkingCamera* camera_;
  const TileMask* mask_;
  kernels::Backend* backend_;
  observers::ViewFit fit_;
  std::vector<kernels::TileSearch> searches_;
  std::vector<Outcome> outcomes_;
  std::vector<double> travels_;
  // Of the last alignment.
  observers::View predicted_;
  observers::ViewVector error_ = observers::ViewVector::Zero();
  std::span<const kernels::TileAlignment> alignments_;
  std::vector<observers::Sighting> sightings_;
  int sighted_ = 0;  // how many of them are in use
};

}  // namespace nadir::pipeline
