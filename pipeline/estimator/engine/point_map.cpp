#include "pipeline/estimator/engine/point_map.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

/// The extended law is quicker from a poor guess, but a real camera's noise in the flow shortens its ranges.
constexpr auto kLaw = observers::IclObserver::Law::kBasic;
constexpr std::size_t kFewestRanges = 5;
constexpr double kCheckSigma = 0.03;
constexpr double kLeastInverseDepth = 0.1;  // of the plane's inverse distance

}  // namespace

PointMap::PointMap(int tiles)
    : tracks_(tiles), slots_(tiles), ids_(tiles), readings_(tiles), moved_(tiles), is_kept_(tiles) {
  std::iota(slots_.begin(), slots_.end(), 0);
  finished_.reserve(2 * tracks_.size());
  ratios_.reserve(tracks_.size());
}

void PointMap::step(const observers::Fusion& fusion, const TileSet& tiles, const FrameReport& frame) {
  finished_.clear();
  has_readings_ = false;
  if (!fusion.has_scale()) {
    clear();
    return;
  }
  const observers::PlanarState state = fusion.filter()->planar_state();
  const observers::UnscaledPose pose = fusion.unscaled().pose();
  const Vector3 before = std::exchange(velocity_, pose.path_from_camera * state.velocity());
  travelled_ += (before + velocity_) * (fusion.frame_seconds() / 2);
  time_ += fusion.frame_seconds();
  if (frame.needs_keyframe) follow_tiles(tiles.tiles());
  if (!frame.matched) {
    check_ = {};
    nearest_.reset();
    frames_to_wait_ = 0;
    return;
  }
  if (frames_to_wait_-- > 0) return;
  // The laws are stepped exactly and learn over seconds, and a GPU must be waited for to give the tiles.
  constexpr int kFramesSkipped = 3;
  frames_to_wait_ = kFramesSkipped;
  follow_tiles(tiles.tiles());
  step_tracks(tiles.tiles(), state, pose, fusion.is_healthy());
}

void PointMap::step_tracks(std::span<const Tile> tiles, const observers::PlanarState& state,
                           const observers::UnscaledPose& pose, bool is_healthy) {
  has_tracks_ = has_readings_ = true;
  ratios_.clear();
  Reading nearest{.range = HUGE_VAL};
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    readings_[i] =
        tiles[i].found ? step_track(tracks_[slots_[i]], tiles[i], state, pose, is_healthy) : Reading();
    if (!std::isnan(readings_[i].ratio)) ratios_.push_back(readings_[i].ratio);
    if (readings_[i].range < nearest.range) nearest = readings_[i];
  }
  nearest_.reset();
  if (std::isfinite(nearest.range))
    nearest_ = travelled_ + pose.path_from_camera * nearest.bearing * nearest.range;
  check_ = ratios_.size() < kFewestRanges ? observers::ScaleCheck()
                                          : observers::ScaleCheck{median_of(ratios_), kCheckSigma};
}

[[gnu::flatten]] PointMap::Reading PointMap::step_track(std::optional<Track>& track, const Tile& tile,
                                                        const observers::PlanarState& state,
                                                        const observers::UnscaledPose& pose,
                                                        bool is_healthy) const {
  const Vector3 ray = tile.bearing.homogeneous();
  const double length = ray.norm();
  const Vector3 bearing = ray * (1 / length);
  const double inverse_depth = std::max(state.normal.dot(ray) + tile.relief, kLeastInverseDepth);
  const double implied = length / (state.inverse_distance * inverse_depth);
  if (!track) {
    track = {{kLaw, bearing, implied, implied}, pose, pose.path_from_camera, travelled_, time_};
    return {};
  }
  // The velocity of a filter that fails a check is kept out, so that the ranges can go on checking it.
  if (is_healthy) {
    const Quaternion camera_from_path = pose.path_from_camera.conjugate();
    const double seconds = time_ - track->time;
    track->observer.step({seconds, bearing, camera_from_path * (travelled_ - track->travelled) / seconds,
                          camera_from_path * track->anchor.path_from_camera,
                          camera_from_path * (track->anchor.centre - pose.centre),
                          camera_from_path * track->path_from_camera});
    track->path_from_camera = pose.path_from_camera;
    track->travelled = travelled_;
    track->time = time_;
  }
  if (!track->observer.has_learned()) return {};
  const double range = track->observer.range();
  return {range / implied, is_healthy ? range : kUnknown, bearing};
}

void PointMap::follow_tiles(std::span<const Tile> tiles) {
  if (std::ranges::equal(ids_, tiles, {}, {}, &Tile::id)) return;
  std::ranges::fill(is_kept_, 0);
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    const int earlier = tiles[i].earlier_index;
    moved_[i] = ids_[earlier] == tiles[i].id ? slots_[earlier] : -1;
    if (moved_[i] >= 0) is_kept_[moved_[i]] = 1;
  }
  int free = 0;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    ids_[i] = tiles[i].id;
    slots_[i] = moved_[i];
    if (slots_[i] >= 0) continue;
    while (is_kept_[free] != 0) ++free;
    finish(tracks_[free]);
    slots_[i] = free++;
  }
}

void PointMap::finish(std::optional<Track>& track) {
  if (track && track->place) finished_.push_back(*track->place);
  track.reset();
}

void PointMap::clear() {
  if (!std::exchange(has_tracks_, false)) return;
  for (std::optional<Track>& track : tracks_) finish(track);
  check_ = {};
  nearest_.reset();
  has_readings_ = false;
  frames_to_wait_ = 0;
}

void PointMap::place(const Estimate& estimate, const Mount& mount) {
  if (!has_readings_) return;
  const Matrix3 world_from_camera = (estimate.world_from_body * mount.body_from_camera).toRotationMatrix();
  const Vector3 camera = estimate.position + estimate.world_from_body * mount.camera_in_body;
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    std::optional<Track>& track = tracks_[slots_[i]];
    if (!std::isnan(readings_[i].range) && track)
      track->place = camera + world_from_camera * readings_[i].bearing * readings_[i].range;
  }
}

double PointMap::nearest_range() const { return nearest_ ? (*nearest_ - travelled_).norm() : kUnknown; }

std::vector<Vector3> PointMap::tracked() const {
  std::vector<Vector3> points;
  for (const std::optional<Track>& track : tracks_) {
    if (track && track->place) points.push_back(*track->place);
  }
  return points;
}

}  // namespace nadir::pipeline
