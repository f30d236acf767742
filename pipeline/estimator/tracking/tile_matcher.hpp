#pragma once

#include <optional>

#include "observers/scene/view_fit.hpp"
#include "pipeline/estimator/tracking/tracking_parts.hpp"

namespace nadir::pipeline {

struct Match {
  observers::ViewMeasurement measurement;
  int inliers = 0;              ///< tiles that agree on the view
  double brightness_ratio = 1;  ///< the frame's over the keyframe's
};

/// Aligns the keyframe's tiles in the current frame and turns their shifts into one measured view.
class TileMatcher {
 public:
  explicit TileMatcher(const TrackingParts& parts);

  /// Searches as far as `covariance` calls for, or as far as the pyramid reaches if `everywhere`.
  std::optional<Match> match(const observers::ViewBelief& expected, const observers::ViewMatrix& covariance,
                             bool everywhere);

  /// Has the back end work out what the last match, which must have succeeded, says of each tile's relief.
  /// `beam` is a rangefinder's.
  [[nodiscard]] kernels::Census conclude(const observers::ViewBelief& concluded,
                                         const observers::ViewMatrix& covariance, const Vector3& beam) const;

  /// The view that the last match's sightings are relative to.
  [[nodiscard]] const observers::View& predicted() const { return predicted_; }
  // See ViewFit.
  /// Until the legs are masked, it may be they that keep still and the ground that moves.
  void watch_for_intruders(bool watches) { fit_.watch_for_intruders(watches && mask_->is_learned()); }
  [[nodiscard]] bool has_intruder() const { return fit_.has_intruder(); }

 private:
  std::optional<Match> match_once(const observers::ViewBelief& belief,
                                  const observers::ViewMatrix& covariance, double reach);
  /// `reach` is normalised.
  [[nodiscard]] kernels::Forecast forecast_for(const observers::ViewBelief& belief, double reach) const;
  /// How far off, in normalised units, a view's error of this covariance puts the image's corners.
  [[nodiscard]] double corner_sigma(const observers::ViewMatrix& covariance) const;

  const WorkingCamera* camera_;
  const TileMask* mask_;
  kernels::Backend* backend_;
  observers::ViewFit fit_;
  // Of the last alignment.
  observers::View predicted_;
  observers::ViewVector error_ = observers::ViewVector::Zero();
};

}  // namespace nadir::pipeline
