#pragma once

#include <optional>

#include "observers/filter/filter.hpp"
#include "pipeline/estimator/tracking/tile_matcher.hpp"
#include "pipeline/estimator/tracking/tile_set.hpp"

namespace nadir::pipeline {

/// What a frame showed.
struct FrameReport {
  bool matched = false;
  double inlier_share = 0;         ///< of all tiles
  double plane_share = 0;          ///< of the inliers
  double gain = 1;                 ///< the previous frame's brightness over this one's
  std::optional<Vector<4>> shift;  ///< since the previous frame; see Stillness::add
  bool needs_keyframe = false;
  /// How far the scene strays from the plane, as a relative RMS in which the tiles around the beam count
  /// most.
  double unevenness = kUnknown;
};

/// Finds the keyframe's tiles in each frame, and says when the keyframe is due. It changes no filter.
/// For each frame: match, conclude once the filters have taken the match, and renew the keyframe if needed.
class KeyframeTracker {
 public:
  explicit KeyframeTracker(const TrackingParts& parts);

  /// The back end holds the frame, and both filters have predicted it. The tiles are sought where `leader`
  /// expects them, and failing that everywhere around where `fallback` does.
  std::optional<Match> match(const observers::Filter& leader, const observers::Filter& fallback);
  /// Whether the match shows the last frame again, where `filter` expects the image to have moved on.
  [[nodiscard]] bool has_stood_still(const Match& match, const observers::Filter& filter) const;
  /// `beam` is a rangefinder's unit vector.
  FrameReport conclude(const std::optional<Match>& match, const observers::Filter& filter,
                       const Vector3& beam, Time stamp);
  /// The depths are worked out by the unscaled filter, `tracker`, so that they take nothing from the metric
  /// filter.
  observers::Handover renew_keyframe(const observers::Filter& tracker, Time stamp);
  /// The next frame will need to be a keyframe.
  void forget_keyframe() { has_keyframe_ = knows_flow_ = false; }

  [[nodiscard]] const TileSet& tiles() const { return tiles_; }

 private:
  FrameReport report(const Match& match, const kernels::Census& census);
  /// From the last frame that was matched; see FrameReport.
  [[nodiscard]] Vector<4> shift_to(const Matrix3& homography) const;
  [[nodiscard]] bool is_stale(const Match& match, const kernels::Census& census,
                              const observers::ViewBelief& belief, Time stamp) const;

  const WorkingCamera* camera_;
  TileSet tiles_;
  TileMatcher matcher_;
  bool has_keyframe_ = false;
  bool knows_flow_ = false;
  Time key_stamp_{};
  // Since the keyframe.
  int most_inliers_ = 0;
  int misses_ = 0;
  int last_inliers_ = 0;
  Matrix3 last_homography_ = Matrix3::Identity();
  double last_brightness_ratio_ = 1;
};

}  // namespace nadir::pipeline
