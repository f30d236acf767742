#pragma once

#include <optional>
#include <vector>

#include "observers/fusion.hpp"
#include "observers/range/icl_observer.hpp"
#include "pipeline/tracking/tile_set.hpp"

namespace nadir::pipeline {

/// An ICL observer for each tile, for as long as the tile follows its point. Poses and bearings come from
/// the images alone, as in the paper; only the velocity is the filter's.
class PointMap {
 public:
  explicit PointMap(int tiles);

  /// After a frame has been tracked.
  void step(const observers::Fusion& fusion, std::span<const Tile> tiles, bool matched);
  /// Gives the points that were seen in this frame their place in the world.
  void place(const Estimate& estimate, const Mount& mount);
  /// Ends every track, as when the filter is lost.
  void clear();

  /// Learned ranges against those that the filter now implies.
  [[nodiscard]] const observers::ScaleVote& vote() const { return vote_; }
  /// To the nearest learned point in view, m; NaN without one.
  [[nodiscard]] double nearest_range() const;
  /// Learned points, in the world, whose tracks ended since the last step began.
  [[nodiscard]] std::span<const Vector3> finished() const { return finished_; }
  /// Those that are still tracked.
  [[nodiscard]] std::vector<Vector3> tracked() const;

 private:
  struct Track {
    std::uint64_t id = 0;
    observers::IclObserver observer;
    observers::UnscaledPose anchor;
    // When it was last seen.
    Quaternion path_from_camera = Quaternion::Identity();
    Vector3 bearing = Vector3::UnitZ();
    Vector3 travelled = Vector3::Zero();
    double time = 0;
    std::optional<Vector3> place;
  };

  void follow_tiles(std::span<const Tile> tiles);
  void finish(std::optional<Track>& track);
  [[nodiscard]] bool is_learned_and_seen(const std::optional<Track>& track) const;

  std::vector<std::optional<Track>> tracks_;  // one for each tile
  std::vector<std::optional<Track>> moved_;
  std::vector<Vector3> finished_;
  std::vector<double> ratios_;
  observers::ScaleVote vote_;
  // The filter's velocity and its integral, in the axes of the unscaled poses.
  Vector3 velocity_ = Vector3::Zero();
  Vector3 travelled_ = Vector3::Zero();
  double time_ = 0;
};

}  // namespace nadir::pipeline
