#pragma once

// How far each tile stands off the reference plane.

#include <algorithm>

#include "observers/scene/sighting.hpp"

namespace nadir::observers {

/// A tile's inverse depth less the plane's, in units of the keyframe's inverse distance (see View).
///
/// All depths were measured from the same few poses, so their errors are alike. What they share is a few
/// shape factors, which are states of the filters. Given those, each tile's error is its own. So the filters
/// know the whole covariance of the depths, at a cost that grows only in proportion to their number.
class Relief {
 public:
  /// The sigma of one that nothing is known of, relative to the inverse depth.
  static constexpr double kUnknownSigma = 0.3;
  static double unknown_variance(double inverse_depth);

  /// What a sighting says of the relief, given the view.
  struct Parallax {
    double relief = 0;
    double information = 0;
    Vector2 d_seen = Vector2::Zero();  ///< of that relief, by the seen point
    double misfit = 0;                 ///< the squared residual that no relief explains
  };
  /// `view` is `error` off the one that was predicted.
  static Parallax parallax_of(const Sighting& sighting, const View& predicted, const ViewVector& error,
                              const Vector3& epipole);

  Relief() = default;
  Relief(const ReliefPrior& prior, bool on_plane, bool is_sighted = true)
      : prior_(prior),
        value_(prior.mean),
        variance_(prior.variance),
        on_plane_(on_plane),
        is_sighted_(is_sighted) {}

  [[nodiscard]] bool on_plane() const { return on_plane_; }
  /// With the last sighting.
  [[nodiscard]] double estimate() const { return value_; }
  [[nodiscard]] double variance() const { return variance_; }
  /// The variance to search for it with. Until it is sighted, anything may stand there.
  [[nodiscard]] double search_variance() const {
    return is_sighted_ ? variance_ : std::max(variance_, unknown_variance(1));
  }
  /// What a view may be fitted with. All sightings from one keyframe share its noise, so none is in this.
  [[nodiscard]] ReliefPrior prior() const;

  /// `fitted` is by the view that the tiles agree on, whose shape is given, and `concluded` by the filter's.
  /// `plane` is the plane's inverse depth at the tile. Returns false when no relief explains the sighting.
  bool observe(const Parallax& fitted, const Shape& fitted_shape, const Parallax& concluded,
               const Shape& concluded_shape, double plane);

 private:
  ReliefPrior prior_;
  double value_ = 0;
  double variance_ = 1;
  double released_variance_ = 0;  // while the sightings contradict the prior
  bool on_plane_ = true;
  bool is_sighted_ = false;
};

/// The squared distance of a relief from the plane, in tolerances.
double plane_misfit(double relief, double variance, double inverse_depth);
/// Whether there has been parallax enough to tell.
bool is_measured(double variance, double inverse_depth);
/// A tile leaves the plane less readily than it joins it.
bool is_on_plane(bool was_on_plane, double relief, double variance, double plane);

}  // namespace nadir::observers
