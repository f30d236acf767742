#pragma once

// How far each tile stands off the reference plane, and which plane that should be.

#include <cstdint>
#include <span>

#include "observers/scene/view_fit.hpp"

namespace nadir::observers {

/// A tile's inverse depth less the plane's, in units of the keyframe's inverse distance (see View).
class Relief {
 public:
  Relief() = default;
  /// For a tile not seen before, whose inverse depth is about `inverse_depth`.
  Relief(double guess, double inverse_depth, bool on_plane);

  [[nodiscard]] bool on_plane() const { return on_plane_; }
  [[nodiscard]] double estimate() const { return value_; }
  [[nodiscard]] double variance() const { return variance_; }
  /// What to predict with: a tile on the plane is taken to lie exactly on it.
  [[nodiscard]] double assumed() const { return on_plane_ ? 0 : value_; }
  [[nodiscard]] double assumed_variance() const { return on_plane_ ? 0 : variance_; }
  /// What a view may be fitted with. It leaves out what earlier fits to this keyframe have said,
  /// which would only confirm their errors.
  [[nodiscard]] double prior() const { return on_plane_ ? 0 : prior_value_; }
  [[nodiscard]] double prior_variance() const;
  /// Whether there has been parallax enough to tell; `plane` is the plane's inverse depth at the tile.
  [[nodiscard]] bool is_measured(double plane) const;
  /// The squared distance from a plane that is `offset` off the reference, in tolerances.
  [[nodiscard]] double misfit(double plane, double offset) const;

  /// Takes the parallax that a sighting leaves against the fitted view, which is `error` off the predicted.
  /// Returns false when no relief explains the sighting.
  bool observe(const Sighting& sighting, const Vector3& predicted_epipole, const ViewVector& error,
               const Vector3& epipole, double scatter, double plane);

  /// At a new keyframe, takes in another estimate of the tile's range: `ratio` times the one it implies.
  void take_range(double ratio, double plane);
  /// For a new keyframe or plane: the relief becomes (relief - offset) * scale, and what was learned is its
  /// prior.
  void rebase(double offset, double scale);
  void classify(double plane);

 private:
  double value_ = 0;
  double variance_ = 1;
  // All sightings from one keyframe share its noise, so only the best of them is added to this.
  double prior_value_ = 0;
  double prior_variance_ = 1;
  double best_information_ = 0;
  bool on_plane_ = true;
};

struct ReliefPoint {
  Vector2 point = Vector2::Zero();
  Relief relief;
};

struct PlaneChoice {
  Vector3 step = Vector3::Zero();  ///< zero to keep the reference plane
  double variance = 0;             ///< of the step, relative to the inverse depth
};

/// Looks for a plane that clearly more of the tiles lie on than on the reference plane.
PlaneChoice choose_plane(std::span<const ReliefPoint> tiles, const Vector3& normal);

}  // namespace nadir::observers
