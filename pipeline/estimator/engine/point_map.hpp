#pragma once

#include <optional>
#include <vector>

#include "observers/fusion/fusion.hpp"
#include "observers/range/icl_observer.hpp"
#include "pipeline/estimator/tracking/keyframe_tracker.hpp"

namespace nadir::pipeline {

/// An ICL observer for each tile, for as long as the tile follows its point. Poses and bearings come from
/// the images alone, as in the paper; only the velocity is the filter's.
class PointMap {
 public:
  explicit PointMap(int tiles);

  /// After a frame has been tracked. It looks at the tiles only in every few frames.
  void step(const observers::Fusion& fusion, const TileSet& tiles, const FrameReport& frame);
  /// Gives the points that were looked at in this frame their place in the world, by an estimate that is
  /// tracking.
  void place(const Estimate& estimate, const Mount& mount);
  /// Ends every track, as when the filter is lost.
  void clear();

  /// Learned ranges against those that the filter now implies.
  [[nodiscard]] const observers::ScaleCheck& check() const { return check_; }
  /// To the nearest learned point in view, m; NaN without one.
  [[nodiscard]] double nearest_range() const;
  /// Learned points, in the world, whose tracks ended since the last step began.
  [[nodiscard]] std::span<const Vector3> finished() const { return finished_; }
  /// Those that are still tracked.
  [[nodiscard]] std::vector<Vector3> tracked() const;

 private:
  struct Track {
    observers::IclObserver observer;
    observers::UnscaledPose anchor;
    // When it was last seen.
    Quaternion path_from_camera = Quaternion::Identity();
    Vector3 travelled = Vector3::Zero();
    double time = 0;
    std::optional<Vector3> place;
  };

  /// What a learned point says of this frame.
  struct Reading {
    double ratio = kUnknown;  ///< its range over the one that the filter implies
    double range = kUnknown;  ///< m, if the filter is healthy
    Vector3 bearing = Vector3::UnitZ();
  };

  Reading step_track(std::optional<Track>& track, const Tile& tile, const observers::PlanarState& state,
                     const observers::UnscaledPose& pose, bool is_healthy) const;
  void step_tracks(std::span<const Tile> tiles, const observers::PlanarState& state,
                   const observers::UnscaledPose& pose, bool is_healthy);
  void follow_tiles(std::span<const Tile> tiles);
  void finish(std::optional<Track>& track);

  std::vector<std::optional<Track>> tracks_;  // they stay in their slots while the tiles change places
  bool has_tracks_ = false;
  // For each tile.
  std::vector<int> slots_;
  std::vector<std::uint64_t> ids_;
  std::vector<Reading> readings_;
  // Scratch.
  std::vector<int> moved_;
  std::vector<std::uint8_t> is_kept_;
  std::vector<Vector3> finished_;
  std::vector<double> ratios_;
  observers::ScaleCheck check_;
  // The filter's velocity and its integral, in the axes of the unscaled poses.
  Vector3 velocity_ = Vector3::Zero();
  Vector3 travelled_ = Vector3::Zero();
  double time_ = 0;
  std::optional<Vector3> nearest_;  // point, from where that integral began
  int frames_to_wait_ = 0;
  bool has_readings_ = false;  // from this frame
};

}  // namespace nadir::pipeline
