#pragma once

// The reference plane is no assumption about the ground. It is fitted to the tiles' depths at each keyframe,
// and sets the unit of length and the distance that is reported.

#include <span>

#include "observers/scene/depth.hpp"

namespace nadir::observers {

/// The new plane's inverse depths are (n + step)'p.
struct PlaneStep {
  Vector3 step = Vector3::Zero();
  Matrix<3, kViewSize> d_view = Matrix<3, kViewSize>::Zero();
};

/// Fits the plane to the tiles that lie on it, or to another that clearly more lie on, or failing both to
/// all. The depths become relative to the new plane.
PlaneStep refit_plane(std::span<Depth> depths, const Vector3& normal);

}  // namespace nadir::observers
