#include "pipeline/estimator/tracking/keyframe_tracker.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLargestDistanceChange = 0.12;
constexpr double kLeastInliers = 0.6;  // of the most that the keyframe has had
constexpr Time kLongestKeyframe = from_seconds(2);
/// Along stripes a move would pass for rest; see Grain.
constexpr double kStillCrossShare = 0.2;
/// A frame or two may be garbled without costing the keyframe.
constexpr int kMostMisses = 2;

}  // namespace

KeyframeTracker::KeyframeTracker(const TrackingParts& parts)
    : camera_(parts.camera), tiles_(*parts.camera, *parts.backend), matcher_(parts) {}

std::optional<Match> KeyframeTracker::match(const observers::Filter& leader,
                                            const observers::Filter& fallback) {
  if (!has_keyframe_) return std::nullopt;
  const auto search = [&](const observers::Filter& filter, bool everywhere) {
    return matcher_.match(tiles_.tiles(), filter.belief(), filter.view_covariance(), everywhere);
  };
  matcher_.watch_for_intruders(leader.state().inverse_distance > 0);
  std::optional<Match> near = search(leader, false);
  if (matcher_.has_intruder() || (near && 2 * near->inliers > last_inliers_)) return near;
  // The prediction may be wrong and too sure of itself.
  std::optional<Match> far = search(fallback, true);
  if (!near || (far && far->inliers > near->inliers)) return far;
  return search(leader, false);
}

FrameReport KeyframeTracker::conclude(const std::optional<Match>& match, const observers::Filter& filter,
                                      Time stamp) {
  if (!match) {
    for (Tile& tile : tiles_.tiles()) tile.found = false;
    return {.needs_keyframe = !has_keyframe_ || most_inliers_ == 0 || ++misses_ > kMostMisses};
  }

  const observers::ViewBelief belief = filter.belief();
  matcher_.conclude(belief);
  tiles_.read_outcomes();
  // The first keyframe of a run was taken before any motion was known.
  if (!std::exchange(knows_flow_, true)) tiles_.set_skews(belief.flow);
  FrameReport frame = report(*match);
  misses_ = 0;
  last_inliers_ = match->inliers;
  most_inliers_ = std::max(most_inliers_, match->inliers);
  frame.needs_keyframe = is_stale(*match, belief, stamp) ||
                         tiles_.has_much_to_learn({matcher_.predicted(), belief, filter.view_covariance()});
  return frame;
}

double KeyframeTracker::unevenness_along(const Vector3& bearing, const Vector3& normal) const {
  // The tiles next to the beam decide, and if there are none the nearest do.
  constexpr double kFalloff = 6;
  const double near = camera_->grid().side * camera_->pixel();
  double weights = 0;
  double sum = 0;
  double found = 0;
  double off_plane = 0;
  double whole_sum = 0;
  for (const Tile& tile : tiles()) {
    if (!tile.found) continue;
    const Vector3 ray = tile.bearing.homogeneous();
    const double weight = std::pow(square(near) + (ray.normalized() - bearing).squaredNorm(), -kFalloff);
    weights += weight;
    ++found;
    if (tile.on_plane) continue;
    const double squared = std::min(square(tile.relief / normal.dot(ray)), 1.0);
    sum += weight * squared;
    whole_sum += squared;
    ++off_plane;
  }
  // Tiles near the beam may only seem on the plane: the more of the scene is off it, and the more the camera
  // moves along the beam, where there is no parallax.
  const double hidden =
      std::max(off_plane / found / 2, square(matcher_.predicted().epipole.normalized().dot(bearing)));
  return std::sqrt(sum / weights + square(hidden) * whole_sum / found);
}

FrameReport KeyframeTracker::report(const Match& match) {
  const auto tiles = static_cast<double>(tiles_.tiles().size());
  const auto on_plane =
      std::ranges::count_if(tiles_.tiles(), [](const Tile& tile) { return tile.found && tile.on_plane; });
  FrameReport frame{true, match.inliers / tiles, static_cast<double>(on_plane) / match.inliers,
                    last_brightness_ratio_ / match.brightness_ratio};

  const Matrix3& homography = match.measurement.view.homography;
  if (2 * match.inliers > tiles - match.masked && match.measurement.grain.cross_share > kStillCrossShare) {
    Matrix3 step = homography * last_homography_.inverse();
    step /= step(2, 2);
    const double radius = camera_->normalised({0, 0}).norm() / 2;
    frame.shift = Vector<4>(step(0, 2), step(1, 2), radius * ((step(0, 0) + step(1, 1)) / 2 - 1),
                            radius * (step(1, 0) - step(0, 1)) / 2) /
                  camera_->coarse_pixel();
  }
  last_homography_ = homography;
  last_brightness_ratio_ = match.brightness_ratio;
  return frame;
}

bool KeyframeTracker::is_stale(const Match& match, const observers::ViewBelief& belief, Time stamp) const {
  return match.visible < observers::kClearMajority * static_cast<double>(tiles_.tiles().size()) ||
         std::abs(belief.distance_ratio - 1) > kLargestDistanceChange ||
         match.inliers < kLeastInliers * most_inliers_ || stamp - key_stamp_ > kLongestKeyframe;
}

observers::Handover KeyframeTracker::renew_keyframe(const observers::Filter& tracker, Time stamp) {
  observers::Handover handover =
      tiles_.hand_over(matcher_.predicted(), tracker.belief(), tracker.view_covariance());
  has_keyframe_ = true;
  key_stamp_ = stamp;
  most_inliers_ = 0;
  misses_ = 0;
  last_homography_.setIdentity();
  last_brightness_ratio_ = 1;
  return handover;
}

}  // namespace nadir::pipeline
