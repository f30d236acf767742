#pragma once

// Where one tile was found, and how that depends on the view and on the tile's relief.

#include "algebra/pairs.hpp"

namespace nadir::algebra {

/// The errors that the tiles' depths have in common are a few *shape* factors; see ReliefPrior.
inline constexpr int kShapeSize = 10;
/// A view's error coordinates: 8 of the homography, 3 of the epipole, the optics and the shape.
inline constexpr int kEpipole = 8;
inline constexpr int kOptics = 11;
inline constexpr int kShape = 14;
inline constexpr int kViewSize = kShape + kShapeSize;

/// How far each of the optics moves a point of the picture: the readout, the focal length and the distortion.
template <typename Real>
struct Skew {
  Pair<Real> readout;
  Pair<Real> focal;
  Pair<Real> radial;

  NADIR_HOST_DEVICE Pair<Real> operator*(Triple<Real> optics) const {
    return readout * optics.x + focal * optics.y + radial * optics.z;
  }
};

/// `drift` is the point's velocity times the moment at which a rolling shutter reads it.
template <typename Real>
NADIR_HOST_DEVICE Skew<Real> skew_of(Pair<Real> point, Pair<Real> drift) {
  return {drift, point, point * point.dot(point)};
}

/// Points are normalised and on the keyframe's side of the predicted homography, and corrected for the
/// predicted optics.
template <typename Real>
struct Sighting {
  Pair<Real> point;
  Pair<Real> seen;
  Symmetric<Real> information;  ///< of `seen`; singular for an edge
  Skew<Real> d_seen_d_optics;
  Real relief = 0;  ///< the best guess, about which the model is linearised
};

/// What a sighting says of the relief, given the view.
template <typename Real>
struct Parallax {
  Real relief = 0;
  Real information = 0;
  Pair<Real> d_seen;  ///< of that relief, by the seen point
  Real misfit = 0;    ///< the squared residual that no relief explains
};

/// A sighting's residual against the predicted view, as a linear function of the errors of the view and the
/// relief. With the seen point in the projective terms that is exact, however large the error.
template <typename Real>
class SightingModel {
 public:
  /// A view's error but for the shape, on which nothing depends while the relief is held.
  using Error = std::array<Real, kShape>;

  NADIR_HOST_DEVICE SightingModel(const Sighting<Real>& sighting, Triple<Real> epipole)
      : s_(sighting), w_(1 / (1 - sighting.relief * epipole.z)), epipole_(epipole) {}

  [[nodiscard]] NADIR_HOST_DEVICE Pair<Real> residual() const {
    return s_.seen - (s_.point - epipole_.head() * s_.relief) * w_;
  }
  [[nodiscard]] NADIR_HOST_DEVICE Pair<Real> d_relief() const {
    return (s_.seen * epipole_.z - epipole_.head()) * w_;
  }
  /// Given the view. It is positive.
  [[nodiscard]] NADIR_HOST_DEVICE Real relief_information() const {
    return at_least(d_relief().dot(s_.information * d_relief()), Real{0}) + static_cast<Real>(1e-9);
  }
  /// The derivative of the point along `direction`.
  [[nodiscard]] NADIR_HOST_DEVICE Error d_view(Pair<Real> direction) const {
    const auto [x, y] = s_.point;
    const auto [a, b] = direction * w_;
    const Real c = -w_ * direction.dot(s_.seen);
    const Real r = -s_.relief;
    const Real readout = -direction.dot(s_.d_seen_d_optics.readout);
    const Real focal = -direction.dot(s_.d_seen_d_optics.focal);
    const Real radial = -direction.dot(s_.d_seen_d_optics.radial);
    return {a * x, a * y, a, b * x, b * y, b, c * x, c * y, a * r, b * r, c * r, readout, focal, radial};
  }
  /// How far the view's error moves the point.
  [[nodiscard]] NADIR_HOST_DEVICE Pair<Real> moved_by(const Error& e) const {
    const auto [x, y] = s_.point;
    const Pair<Real> across{e[0] * x + e[1] * y + e[2] - s_.relief * e[kEpipole],
                            e[3] * x + e[4] * y + e[5] - s_.relief * e[kEpipole + 1]};
    const Real nearer = e[6] * x + e[7] * y - s_.relief * e[kEpipole + 2];
    return (across - s_.seen * nearer) * w_ -
           s_.d_seen_d_optics * Triple<Real>{e[kOptics], e[kOptics + 1], e[kOptics + 2]};
  }
  /// For the view that is `error` off, and has that epipole.
  [[nodiscard]] NADIR_HOST_DEVICE Parallax<Real> parallax(const Error& error, Triple<Real> epipole) const {
    const SightingModel concluded(s_, epipole);
    const Pair<Real> direction = concluded.d_relief();
    const Pair<Real> rest = residual() - moved_by(error);
    const Pair<Real> weighted = s_.information * direction;
    const Real information = concluded.relief_information();
    const Pair<Real> d_seen = weighted * (1 / information);
    const Real step = d_seen.dot(rest);
    const Pair<Real> across = rest - direction * step;
    return {s_.relief + step, information, d_seen, across.dot(s_.information * across)};
  }

 private:
  Sighting<Real> s_;
  Real w_;
  Triple<Real> epipole_;
};

}  // namespace nadir::algebra
