#include "observers/scene/depth.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

/// A relative sigma. A tile's content shifts with each keyframe, which off the plane changes its depth.
constexpr double kStructureWalk = 0.002;

/// The derivative of left' (I + D) right by a view's error.
ViewVector d_product(const Vector3& left, const Vector3& right) {
  ViewVector derivative = ViewVector::Zero();
  for (int i = 0; i < kEpipole; ++i) derivative[i] = left[i / 3] * right[i % 3];
  return derivative;
}

/// A true homography keeps the length of what lies in the plane and across the motion, even as the plane
/// tilts.
ViewVector d_log_scale_of(const ViewBelief& belief) {
  const Vector3 across = belief.key_normal.cross(belief.view.epipole);
  const Vector3 kept = across.norm() > 1e-9 ? across.normalized() : belief.key_normal.unitOrthogonal();
  return -d_product(times(outer(transposed(belief.view.homography)), kept), kept);
}

}  // namespace

DepthTransfer::DepthTransfer(const View& predicted, const ViewBelief& belief, const ViewMatrix& covariance)
    : predicted_epipole_(triple_of(predicted.epipole)),
      view_(belief.view),
      normal_(belief.flow.normal),
      error_(array_of<double, kShape>(view_.minus(predicted))),
      d_log_scale_(d_log_scale_of(belief)),
      epipole_doubt_(epipole_doubt_of<double>(covariance)) {}

std::optional<Depth> DepthTransfer::transfer(const ReliefPrior& prior, bool on_plane,
                                             const Sighting& sighting, const Vector2& place) const {
  const algebra::Triple epipole = triple_of(view_.epipole);
  const algebra::Parallax parallax = SightingModel(sighting, predicted_epipole_).parallax(error_, epipole);
  const double gain =
      prior.variance /
      (prior.variance + algebra::parallax_noise(sighting, epipole, epipole_doubt_, prior.variance));
  const double value = std::lerp(prior.mean + prior.loadings.dot(view_.shape), parallax.relief, gain);
  ViewVector d_value = d_view_of({sighting, predicted_epipole_}, parallax.d_seen * -gain);
  d_value.tail<kShapeSize>() = (1 - gain) * prior.loadings;

  // The relief is divided by the point's depth in the frame over that in the keyframe.
  const Vector3 point = vector_of(sighting.point).homogeneous();
  const Vector3 last_row = view_.homography.row(2);
  const double approach = last_row.dot(view_.epipole);
  const double ratio = last_row.dot(point) - value * approach;
  if (!(ratio > 0.1)) return std::nullopt;
  ViewVector d_ratio = ratio * d_log_scale_ + d_product(last_row, point);
  d_ratio.segment<3>(kEpipole) = -value * last_row;
  const double slope = (1 + value * approach / ratio) / ratio;

  Depth depth{place, value / ratio};
  depth.d_causes.head<kViewSize>() = slope * d_value - value / square(ratio) * d_ratio;
  depth.variance = square(slope) * (1 - gain) * prior.variance;
  const double inverse_depth =
      std::max(normal_.dot(place.homogeneous()) + depth.relief, double{algebra::kLeastInverseDepth});
  if (!on_plane) depth.variance += square(kStructureWalk * inverse_depth);
  depth.on_plane = on_plane;
  depth.seen_relief = parallax.relief / ratio;
  depth.seen_variance = square(slope) / parallax.information;
  return depth;
}

}  // namespace nadir::observers
