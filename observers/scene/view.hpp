#pragma once

// How the frame sees what the keyframe saw: the measurement that passes from the images to the filters.

#include "algebra/sighting.hpp"
#include "observers/geometry.hpp"

namespace nadir::observers {

/// What bends a picture. The true point is the one in the picture less a 2x3 *skew* times these three.
namespace optics {
inline constexpr int kReadout = 0;  ///< s from a rolling shutter's first row to its last
inline constexpr int kFocal = 1;    ///< the share of the true focal length that the stated one lacks
inline constexpr int kRadial = 2;   ///< what the stated distortion's k1 lacks
}  // namespace optics

using algebra::kEpipole;
using algebra::kOptics;
using algebra::kShape;
using algebra::kShapeSize;
using algebra::kViewSize;

using Shape = Vector<kShapeSize>;
/// Factors are scaled to this sigma, which is like that of a view's other coordinates.
inline constexpr double kShapeSigma = 0.003;

using ViewVector = Vector<kViewSize>;
using ViewMatrix = Matrix<kViewSize>;

/// The keyframe's point p = (x, y, 1) has the inverse depth n'p + relief, in units of the plane's inverse
/// distance. The frame sees it along homography * (p - relief * epipole). On the plane the relief is zero.
struct View {
  Matrix3 homography = Matrix3::Identity();
  Vector3 epipole = Vector3::Zero();
  Vector3 optics = Vector3::Zero();
  Shape shape = Shape::Zero();

  /// The homography's error D acts on the keyframe's side: homography * ((I + D) p - relief * epipole).
  [[nodiscard]] View plus(const ViewVector& error) const;
  /// The inverse of plus, whatever the scale of either homography.
  [[nodiscard]] ViewVector minus(const View& other) const;
};

/// The error coordinates of a small change of a view by D and `d_epipole`, where D may have a corner element.
ViewVector view_error(const Matrix3& change, const Vector3& d_epipole, const Vector3& epipole);

/// How much the texture runs one way, as furrows or floorboards do.
struct Grain {
  Vector2 direction = Vector2::UnitX();  ///< in the keyframe's image
  double cross_share = 0.5;  ///< of the tiles' edges, those across it; a half where there is no grain
};

/// The tiles' log-likelihood of view.plus(e) is pull'e - e' information e / 2.
struct ViewMeasurement {
  View view;
  ViewVector pull = ViewVector::Zero();
  ViewMatrix information = ViewMatrix::Zero();  ///< singular along what the scene does not show
  Grain grain;
};

/// The camera's motion in its own axes, up to scale.
struct CameraFlow {
  Vector3 rate = Vector3::Zero();        ///< rad/s
  Vector3 divergence = Vector3::Zero();  ///< velocity over the plane's distance (theta), 1/s
  Vector3 normal = Vector3::UnitZ();

  /// How fast a point moves in the image, in normalised units per second.
  [[nodiscard]] Vector2 at(const Vector2& point, double relief) const;
};

/// What a filter expects of a frame, or has concluded from it.
struct ViewBelief {
  View view;
  Vector3 key_normal = Vector3::UnitZ();
  double distance_ratio = 1;  ///< the plane's distance over that at the keyframe
  CameraFlow flow;
};

/// What becomes of the reference plane and the shape when a frame becomes the keyframe. Both were worked
/// out for the `reference` view, and a filter that believes in another moves them by their derivatives.
struct Handover {
  View reference;
  Vector3 step = Vector3::Zero();  ///< the new plane's inverse depths are (n + step)'p
  Matrix<3, kViewSize> d_step = Matrix<3, kViewSize>::Zero();
  Matrix<kShapeSize, kViewSize> d_shape = Matrix<kShapeSize, kViewSize>::Zero();
  /// The covariance of what the new tiles add to the shape.
  Matrix<kShapeSize> shape_noise = square(kShapeSigma) * Matrix<kShapeSize>::Identity();
  double scale_drift = 0;    ///< relative sigma of what the depths' biases have done to the scale
  double creep = 0;          ///< the same for biases that keep their sign from one keyframe to the next
  double unseen_ground = 0;  ///< plane distances flown without following a tile
};

}  // namespace nadir::observers
