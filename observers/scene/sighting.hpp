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
struct SightingModel {
  Vector2 residual;
  Matrix<2, kViewSize> d_view;  ///< with the relief held, so nothing depends on the shape
  Vector2 d_relief;
};

SightingModel model_of(const Sighting& sighting, const Vector3& epipole);

}  // namespace nadir::observers
