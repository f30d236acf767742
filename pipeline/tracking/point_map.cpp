#include "pipeline/tracking/point_map.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nadir::pipeline {
namespace {

/// The extended law is quicker from a poor guess, but a real camera's noise in the flow shortens its ranges.
constexpr auto kLaw = observers::IclObserver::Law::kBasic;
constexpr std::size_t kFewestVoters = 5;
constexpr double kVoteSigma = 0.03;
constexpr double kLeastInverseDepth = 0.1;  // of the plane's inverse distance

}  // namespace

PointMap::PointMap(int tiles) : tracks_(tiles), moved_(tiles) {
  finished_.reserve(2 * tracks_.size());
  ratios_.reserve(tracks_.size());
}

void PointMap::step(const observers::Fusion& fusion, std::span<const Tile> tiles, bool matched) {
  finished_.clear();
  vote_ = {};
  if (!fusion.filter()) {
    clear();
    return;
  }
  const observers::PlanarState state = fusion.filter()->planar_state();
  const observers::UnscaledPose pose = fusion.start_up().pose();
  const Quaternion camera_from_path = pose.path_from_camera.conjugate();
  const Vector3 before = std::exchange(velocity_, pose.path_from_camera * state.velocity());
  travelled_ += (before + velocity_) * (fusion.frame_seconds() / 2);
  time_ += fusion.frame_seconds();
  follow_tiles(tiles);
  if (!matched) return;

  ratios_.clear();
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    if (!tiles[i].found) continue;
    const Vector3 ray = tiles[i].seen.homogeneous();
    const Vector3 bearing = ray.normalized();
    const double inverse_depth =
        std::max(state.normal.dot(ray) + tiles[i].relief.assumed(), kLeastInverseDepth);
    const double implied = ray.norm() / (state.inverse_distance * inverse_depth);
    std::optional<Track>& track = tracks_[i];
    if (!track) {
      track = {
          tiles[i].id, {kLaw, bearing, implied, implied}, pose, pose.path_from_camera, bearing, travelled_,
          time_};
      continue;
    }
    // An accused filter's velocity is kept out, so that the ranges can testify against it.
    if (fusion.is_healthy()) {
      const double seconds = time_ - track->time;
      track->observer.step({seconds, bearing, camera_from_path * (travelled_ - track->travelled) / seconds,
                            camera_from_path * track->anchor.path_from_camera,
                            camera_from_path * (track->anchor.centre - pose.centre),
                            camera_from_path * track->path_from_camera});
      track->path_from_camera = pose.path_from_camera;
      track->bearing = bearing;
      track->travelled = travelled_;
      track->time = time_;
    }
    if (track->observer.has_learned()) ratios_.push_back(track->observer.range() / implied);
  }
  if (ratios_.size() < kFewestVoters) return;
  const auto middle = ratios_.begin() + std::ssize(ratios_) / 2;
  std::ranges::nth_element(ratios_, middle);
  vote_ = {*middle, kVoteSigma};
}

void PointMap::follow_tiles(std::span<const Tile> tiles) {
  const auto holds = [](const std::optional<Track>& track, const Tile& tile) {
    return !track || track->id == tile.id;
  };
  if (std::ranges::equal(tracks_, tiles, holds)) return;
  for (std::optional<Track>& track : tracks_) {
    if (!track) continue;
    const auto tile = std::ranges::find(tiles, track->id, &Tile::id);
    if (tile == tiles.end()) {
      finish(track);
    } else {
      moved_[tile - tiles.begin()] = std::exchange(track, std::nullopt);
    }
  }
  std::swap(tracks_, moved_);
}

void PointMap::finish(std::optional<Track>& track) {
  if (track && track->place) finished_.push_back(*track->place);
  track.reset();
}

void PointMap::clear() {
  for (std::optional<Track>& track : tracks_) finish(track);
}

bool PointMap::is_learned_and_seen(const std::optional<Track>& track) const {
  return track && track->time == time_ && track->observer.has_learned();
}

void PointMap::place(const Estimate& estimate, const Mount& mount) {
  if (estimate.status != Status::kTracking) return;
  for (std::optional<Track>& track : tracks_) {
    if (!is_learned_and_seen(track)) continue;
    const Vector3 in_body =
        mount.camera_in_body + mount.body_from_camera * track->bearing * track->observer.range();
    track->place = estimate.position + estimate.world_from_body * in_body;
  }
}

double PointMap::nearest_range() const {
  double nearest = kUnknown;
  for (const std::optional<Track>& track : tracks_) {
    if (is_learned_and_seen(track)) nearest = std::fmin(nearest, track->observer.range());
  }
  return nearest;
}

std::vector<Vector3> PointMap::tracked() const {
  std::vector<Vector3> points;
  for (const std::optional<Track>& track : tracks_) {
    if (track && track->place) points.push_back(*track->place);
  }
  return points;
}

}  // namespace nadir::pipeline
