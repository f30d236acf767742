#pragma once

#include "observers/scene/view.hpp"

namespace nadir::observers {

/// What is known of a tile's relief, given the shape: it is mean + loadings' shape, give or take `variance`.
struct ReliefPrior {
  double mean = 0;
  Shape loadings = Shape::Zero();
  double variance = 0;

  [[nodiscard]] double at(const Shape& shape) const { return mean + loadings.dot(shape); }
};

/// Where one tile was found. Points are normalised and on the keyframe's side of the predicted homography,
/// and corrected for the predicted optics.
struct Sighting {
  Vector2 point = Vector2::Zero();
  Vector2 seen = Vector2::Zero();
  Matrix2 information = Matrix2::Zero();  ///< of `seen`; singular for an edge
  Skew d_seen_d_optics = Skew::Zero();
  double relief = 0;  ///< the best guess, about which the model is linearised
  ReliefPrior prior;
};

/// A sighting's residual against a view, as a linear function of the errors of the view and the relief.
class SightingModel {
 public:
  /// The sighting must outlive it.
  SightingModel(const Sighting& sighting, const Vector3& epipole)
      : sighting_(&sighting), w_(1 / (1 - sighting.relief * epipole.z())), epipole_(epipole) {}

  [[nodiscard]] Vector2 residual() const {
    return sighting_->seen - w_ * (sighting_->point - sighting_->relief * epipole_.head<2>());
  }
  [[nodiscard]] Vector2 d_relief() const {
    return w_ * (sighting_->seen * epipole_.z() - epipole_.head<2>());
  }
  /// The derivative of the point along `direction`, with the relief held, so that nothing depends on the
  /// shape.
  [[nodiscard]] ViewVector d_view(const Vector2& direction) const;
  /// Along x and y.
  [[nodiscard]] Matrix<kViewSize, 2> d_view() const;
  /// How far the view's `error` moves the point: d_view()' error, at a fraction of the cost.
  [[nodiscard]] Vector2 moved_by(const ViewVector& error) const;

 private:
  const Sighting* sighting_;
  double w_;
  Vector3 epipole_;
};

}  // namespace nadir::observers
