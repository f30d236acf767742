#pragma once

// A tile's *relief* is its inverse depth less the plane's, in units of the keyframe's inverse distance.

#include "algebra/gates.hpp"
#include "algebra/sighting.hpp"

namespace nadir::algebra {

// Sigmas, relative to a tile's inverse depth.
/// Of a relief that nothing is known of.
inline constexpr float kUnknownRelief = 0.3F;
inline constexpr float kMeasuredRelief = 0.05F;
inline constexpr float kPlaneTolerance = 0.01F;
/// A tile joins the plane within this squared length, and leaves it less readily.
inline constexpr float kJoinGate = 6;
/// Of the plane's. A guess is never surer than for a point that far away.
inline constexpr float kLeastInverseDepth = 0.3F;

template <typename Real>
NADIR_HOST_DEVICE Real unknown_variance(Real inverse_depth) {
  return squared(kUnknownRelief * at_least<Real>(inverse_depth, kLeastInverseDepth));
}

/// The squared distance of a relief from the plane, in sigmas.
template <typename Real>
NADIR_HOST_DEVICE Real plane_misfit(Real relief, Real variance, Real inverse_depth) {
  return squared(relief) / (variance + squared(kPlaneTolerance * inverse_depth));
}

/// Whether there has been parallax enough to tell.
template <typename Real>
NADIR_HOST_DEVICE bool is_measured(Real variance, Real inverse_depth) {
  return variance < squared(kMeasuredRelief * at_least<Real>(inverse_depth, 0));
}

/// `plane` is the plane's inverse depth at the tile.
template <typename Real>
NADIR_HOST_DEVICE bool is_on_plane(bool was_on_plane, Real relief, Real variance, Real plane) {
  const Real joining = is_measured(variance, plane + relief) ? kJoinGate : 0;
  const Real gate = was_on_plane ? kFourSigmas : joining;
  return plane_misfit(relief, variance, plane + relief) < (plane > 0 ? gate : 0);
}

/// What the keyframe knew of a relief, given the shape: it is mean + loadings' shape, give or take
/// `variance`.
///
/// All depths were measured from the same few poses, so their errors are alike. What they share is a few
/// shape factors, which are states of the filters. Given those, each tile's error is its own. So the filters
/// know the whole covariance of the depths, at a cost that grows only in proportion to their number.
struct ReliefPrior {
  float mean = 0;
  std::array<float, kShapeSize> loadings{};
  float variance = 1;

  [[nodiscard]] NADIR_HOST_DEVICE float at(const std::array<float, kShapeSize>& shape) const {
    return mean + dot(loadings, shape);
  }
};

/// The same with the last sighting. All sightings from one keyframe share its noise, so they do not add up.
struct Relief {
  float value = 0;
  float variance = 1;
  float search_variance = 1;    ///< until a tile is sighted, anything may stand there
  float released_variance = 0;  ///< on top of the prior's, while the sightings contradict that
  float on_plane = 1;           ///< a flag
};

/// Before the first sighting from a keyframe. `was_sighted` is about the keyframes before it.
NADIR_HOST_DEVICE inline Relief relief_from(const ReliefPrior& prior, bool on_plane, bool was_sighted) {
  return {prior.mean, prior.variance, at_least(prior.variance, was_sighted ? 0 : unknown_variance(1.0F)), 0,
          flag(on_plane)};
}

/// What of an epipole's covariance moves the epipolar lines.
template <typename Real>
struct EpipoleDoubt {
  Real across = 0;   ///< xx + yy
  Pair<Real> cross;  ///< xz and yz
  Real along = 0;    ///< zz
};

/// The variance that a sighting counts with when its tile passes to a new keyframe.
template <typename Real>
NADIR_HOST_DEVICE Real parallax_noise(const Sighting<Real>& sighting, Triple<Real> epipole,
                                      const EpipoleDoubt<Real>& doubt, Real prior_variance) {
  // A depth that is taken from an epipole not yet known stays wrong, so it waits for more parallax.
  constexpr Real kVaguenessInflation = 8;
  // Parallax is the product of the relief and the epipolar line, so the product of their errors is noise too.
  const Pair<Real> seen = sighting.seen;
  const Pair<Real> line = seen * epipole.z - epipole.head();
  const Real vagueness = (doubt.across - 2 * seen.dot(doubt.cross) + seen.dot(seen) * doubt.along) /
                         (line.dot(line) + static_cast<Real>(1e-18));
  return 1 / SightingModel(sighting, epipole).relief_information() +
         kVaguenessInflation * vagueness * prior_variance;
}

/// A view, by its error from the predicted one.
struct ViewError {
  SightingModel<float>::Error error{};
  std::array<float, kShapeSize> shape{};  ///< not an error
};

/// What a frame came to.
struct Conclusion {
  ViewError fitted;     ///< what the tiles agree on
  ViewError concluded;  ///< by the filter, as the next three
  Triple<float> epipole;
  EpipoleDoubt<float> epipole_doubt;
  Triple<float> key_normal{0, 0, 1};
  Triple<float> beam{0, 0, 1};  ///< a rangefinder's, as a unit vector
};

struct Observation {
  Relief relief;
  float misfit = 0;  ///< squared sigmas; beyond kFourSigmas no relief explains the sighting
};

NADIR_HOST_DEVICE inline Observation observe(const ReliefPrior& prior, const Relief& before,
                                             const Sighting<float>& sighting, Triple<float> predicted_epipole,
                                             const Conclusion& frame) {
  const SightingModel model(sighting, predicted_epipole);
  const Parallax fitted = model.parallax(frame.fitted.error, frame.epipole);
  const Parallax concluded = model.parallax(frame.concluded.error, frame.epipole);
  const float plane = frame.key_normal.dot(ray_of(sighting.point));
  const float expected = prior.at(frame.fitted.shape);
  const float unknown = unknown_variance(plane + at_least(expected, 0.0F));
  const float miss = squared(fitted.relief - expected);
  const float spread = prior.variance + 1 / fitted.information;
  // Something else may stand there than was thought, or the tile has slid over an edge.
  const float released = miss > kThreeSigmas * spread ? unknown : 0;

  const float loose = prior.variance + released;
  const float kept = 1 / (1 + loose * concluded.information);
  const float value =
      kept * prior.at(frame.concluded.shape) + kept * loose * concluded.information * concluded.relief;
  const float variance = kept * loose;
  return {
      {value, variance, variance, released, flag(is_on_plane(before.on_plane > 0, value, variance, plane))},
      fitted.misfit + miss / (spread + 4 * unknown)};
}

}  // namespace nadir::algebra
