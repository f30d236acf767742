#pragma once

#include <mutex>
#include <span>
#include <vector>

#include "kernels/backend.hpp"
#include "nadir/diagnostics.hpp"
#include "observers/scene/ground_model.hpp"
#include "observers/scene/shape_factors.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/estimator/tracking/nearest_points.hpp"

namespace nadir::pipeline {

struct Tile {
  std::uint64_t id = 0;   ///< stays with the point from keyframe to keyframe
  int earlier_index = 0;  ///< among the last keyframe's tiles, if it was one of them
  kernels::Corner corner;
  Vector2 point = Vector2::Zero();  ///< in the keyframe, within half a pixel of its centre, normalised
  double relief = 0;                ///< see algebra::Relief
  bool on_plane = true;
  bool found = false;                 ///< in the last frame
  Vector2 seen = Vector2::Zero();     ///< where, or where it was sought; normalised
  Vector2 bearing = Vector2::Zero();  ///< the same, corrected for the optics
  bool is_in_view = false;            ///< and not masked
  bool is_new = false;                ///< in this keyframe
};

/// Of those that are in view.
std::vector<TileOutline> outlines_of(std::span<const Tile> tiles, const WorkingCamera& camera);

/// The keyframe's tiles. They follow the scene from one keyframe to the next, so that each keeps the
/// relief it has learned. Each cell of the grid holds one; an empty cell gets a new one.
class TileSet {
 public:
  /// The back end keeps what changes with each frame.
  TileSet(const WorkingCamera& camera, kernels::Backend& backend);

  /// The back end has concluded a frame.
  void on_concluded() { has_sightings_ = is_behind_ = true; }
  /// A frame could not be matched.
  void lose_all();
  /// Moves the tiles that were found to the frame which `belief` describes, adds new ones, and makes it
  /// the back end's keyframe.
  observers::Handover hand_over(const observers::View& predicted, const observers::ViewBelief& belief,
                                const observers::ViewMatrix& covariance);

  /// Sets how a rolling shutter has moved each tile, from the camera's motion at the keyframe.
  void set_skews(const observers::CameraFlow& flow);

  /// Fetches them from the back end, if it has moved on.
  [[nodiscard]] std::span<const Tile> tiles() const;

 private:
  struct Origin {
    std::uint64_t id = 0;
    int index = 0;
    Vector2 seen = Vector2::Zero();
  };

  kernels::TileStates fetch() const;
  void lay_out(const observers::View& view, const Vector3& normal);

  const WorkingCamera* camera_;
  kernels::Backend* backend_;
  // The copy of the back end's tiles. The mutex lets several threads read one estimator.
  mutable std::mutex mutex_;
  mutable std::vector<Tile> tiles_;
  mutable bool is_behind_ = false;

  bool has_sightings_ = false;  // the last image was matched with this keyframe
  std::vector<kernels::Batch<kernels::KeyTile>> keys_;
  std::span<const observers::ReliefPrior> priors_;  // in factors_
  std::vector<kernels::Corner> corners_;
  std::vector<observers::Depth> survivors_;
  std::vector<observers::Depth> depths_;  // of the new keyframe's tiles
  observers::GroundModel ground_;
  observers::ShapeFactors factors_;
  std::vector<Origin> origins_;
  NearestPoints nearest_;
  std::uint64_t last_id_ = 0;
};

}  // namespace nadir::pipeline
