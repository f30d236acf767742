#include "pipeline/estimator/tracking/keyframe_tracker.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/tolerances.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLeastInliers = 0.6;  // of the most that the keyframe has had
constexpr Time kLongestKeyframe = from_seconds(2);
/// A frame or two may be garbled without costing the keyframe.
constexpr int kMostMisses = 2;

/// `cosine` is between the beam and the camera's travel.
double unevenness_of(const kernels::Census& census, double cosine) {
  // Tiles near the beam may only seem on the plane: the more of the scene is off it, and the more the camera
  // moves along the beam, where there is no parallax.
  const double hidden = std::max((1.0 - census.on_plane / census.found) / 2, square(cosine));
  return std::sqrt(census.near_unevenness / census.nearness +
                   square(hidden) * census.unevenness / census.found);
}

}  // namespace

KeyframeTracker::KeyframeTracker(const TrackingParts& parts)
    : camera_(parts.camera), tiles_(*parts.camera, *parts.backend), matcher_(parts) {}

std::optional<Match> KeyframeTracker::match(const observers::Filter& leader,
                                            const observers::Filter& fallback) {
  if (!has_keyframe_) return std::nullopt;
  const auto search = [&](const observers::Filter& filter, bool everywhere) {
    return matcher_.match(filter.belief(), filter.view_covariance(), everywhere);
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
                                      const Vector3& beam, Time stamp) {
  if (!match) {
    tiles_.lose_all();
    return {.needs_keyframe = !has_keyframe_ || most_inliers_ == 0 || ++misses_ > kMostMisses};
  }

  const observers::ViewBelief belief = filter.belief();
  const kernels::Census census = matcher_.conclude(belief, filter.view_covariance(), beam);
  tiles_.on_concluded();
  // The first keyframe of a run was taken before any motion was known.
  if (!std::exchange(knows_flow_, true)) tiles_.set_skews(belief.flow);
  FrameReport frame = report(*match, census);
  frame.unevenness = unevenness_of(census, matcher_.predicted().epipole.normalized().dot(beam));
  misses_ = 0;
  last_inliers_ = match->inliers;
  most_inliers_ = std::max(most_inliers_, match->inliers);
  frame.needs_keyframe = is_stale(*match, census, belief, stamp) || 2 * census.learning > census.found;
  return frame;
}

FrameReport KeyframeTracker::report(const Match& match, const kernels::Census& census) {
  const auto tiles = static_cast<double>(camera_->grid().count());
  FrameReport frame{true, match.inliers / tiles, double{census.on_plane} / match.inliers,
                    last_brightness_ratio_ / match.brightness_ratio};

  const Matrix3& homography = match.measurement.view.homography;
  if (2 * match.inliers > tiles - census.masked &&
      match.measurement.grain.cross_share > observers::kFairCrossShare) {
    frame.shift = shift_to(homography);
  }
  last_homography_ = homography;
  last_brightness_ratio_ = match.brightness_ratio;
  return frame;
}

Vector<4> KeyframeTracker::shift_to(const Matrix3& homography) const {
  Matrix3 step = homography * last_homography_.inverse();
  step /= step(2, 2);
  const double radius = camera_->normalised({0, 0}).norm() / 2;
  return Vector<4>(step(0, 2), step(1, 2), radius * ((step(0, 0) + step(1, 1)) / 2 - 1),
                   radius * (step(1, 0) - step(0, 1)) / 2) /
         camera_->coarse_pixel();
}

bool KeyframeTracker::has_stood_still(const Match& match, const observers::Filter& filter) const {
  constexpr double kLeastShift = 0.15;  // pixels; several times a match's noise
  constexpr double kLargestShare = 0.2;
  const double seen = shift_to(match.measurement.view.homography).norm();
  if (seen > kLeastShift || match.inliers < observers::kClearMajority * last_inliers_) return false;
  const double expected = shift_to(filter.belief().view.homography).norm();
  return expected > kLeastShift && seen < kLargestShare * expected;
}

bool KeyframeTracker::is_stale(const Match& match, const kernels::Census& census,
                               const observers::ViewBelief& belief, Time stamp) const {
  return census.visible < observers::kClearMajority * static_cast<double>(camera_->grid().count()) ||
         std::abs(belief.distance_ratio - 1) > observers::kSureScale ||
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
