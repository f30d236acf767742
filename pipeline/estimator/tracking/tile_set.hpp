#pragma once

#include <span>
#include <vector>

#include "nadir/diagnostics.hpp"
#include "observers/scene/relief.hpp"
#include "parallel/workers.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/estimator/tracking/nearest_points.hpp"

namespace nadir::pipeline {

struct Tile {
  std::uint64_t id = 0;   ///< stays with the point from keyframe to keyframe
  int earlier_index = 0;  ///< among the last keyframe's tiles, if it was one of them
  kernels::Corner corner;
  Vector2 point = Vector2::Zero();  ///< in the keyframe, within half a pixel of its centre, normalised
  Vector2 skew = Vector2::Zero();   ///< how far a second of readout time has moved that point
  observers::Relief relief;
  bool found = false;              ///< in the last frame
  Vector2 seen = Vector2::Zero();  ///< where, or where it was sought; normalised
  double texture = 0;              ///< the sum of its squared gradients, grey^2/pixel^2
};

/// Of those that are in view.
std::vector<TileOutline> outlines_of(std::span<const Tile> tiles, const WorkingCamera& camera);

/// The keyframe's tiles. They follow the scene from one keyframe to the next, so that each keeps the
/// relief it has learned. Each cell of the grid holds one; an empty cell gets a new one.
class TileSet {
 public:
  TileSet(const WorkingCamera& camera, parallel::Workers& workers);

  /// Moves the tiles that were found to the frame which `belief` describes.
  observers::PlaneChange hand_over(const observers::ViewBelief& belief);

  /// Sets how a rolling shutter has moved each tile, from the camera's motion at the keyframe.
  void set_skews(const observers::CameraFlow& flow);

  [[nodiscard]] std::span<Tile> tiles() { return tiles_; }
  [[nodiscard]] std::span<const Tile> tiles() const { return tiles_; }
  [[nodiscard]] std::span<const kernels::Corner> corners() const { return corners_; }

 private:
  struct Origin {
    std::uint64_t id = 0;
    int index = 0;
  };

  [[nodiscard]] observers::Relief guess_relief(int cell, const Vector2& point, const Vector3& normal,
                                               bool flat) const;
  void lay_out(const observers::CameraFlow& flow, bool flat);

  const WorkingCamera* camera_;
  parallel::Workers* workers_;
  std::vector<Tile> tiles_;
  std::vector<kernels::Corner> corners_;
  std::vector<observers::ReliefPoint> survivors_;
  std::vector<Origin> origins_;
  NearestPoints nearest_;
  std::uint64_t last_id_ = 0;
};

}  // namespace nadir::pipeline
