#include "observers/scene/relief.hpp"

#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {
namespace {

// Relative to a tile's inverse depth.
constexpr double kMeasuredSigma = 0.05;
constexpr double kPlaneTolerance = 0.01;
/// A guess is never surer than for a point at this many times the plane's distance.
constexpr double kFarthestGuess = 3;

// Squared tolerances.
constexpr double kJoinGate = 6;
constexpr double kReleaseGate = 9;
constexpr double kOutlierGate = 16;

}  // namespace

double plane_misfit(double relief, double variance, double inverse_depth) {
  return square(relief) / (variance + square(kPlaneTolerance * inverse_depth)) / kJoinGate;
}

bool is_measured(double variance, double inverse_depth) {
  return inverse_depth > 0 && variance < square(kMeasuredSigma * inverse_depth);
}

bool is_on_plane(bool was_on_plane, double relief, double variance, double plane) {
  const double misfit = plane_misfit(relief, variance, plane + relief);
  return plane > 0 && (was_on_plane ? misfit < kOutlierGate / kJoinGate
                                    : misfit < 1 && is_measured(variance, plane + relief));
}

double Relief::unknown_variance(double inverse_depth) {
  return square(kUnknownSigma * std::max(inverse_depth, 1 / kFarthestGuess));
}

[[gnu::flatten]] Relief::Parallax Relief::parallax_of(const Sighting& sighting, const View& predicted,
                                                      const ViewVector& error, const Vector3& epipole) {
  const SightingModel model(sighting, predicted.epipole);
  const Vector2 direction =
      (sighting.seen * epipole.z() - epipole.head<2>()) / (1 - sighting.relief * epipole.z());
  const Vector2 residual = model.residual() - model.moved_by(error);
  const Vector2 weighted = sighting.information * direction;
  const double information = direction.dot(weighted) + 1e-9;
  const double step = weighted.dot(residual) / information;
  return {sighting.relief + step, information, weighted / information,
          residual.dot(sighting.information * residual) - square(step) * information};
}

ReliefPrior Relief::prior() const {
  return {prior_.mean, prior_.loadings, prior_.variance + released_variance_};
}

bool Relief::observe(const Parallax& fitted, const Shape& fitted_shape, const Parallax& concluded,
                     const Shape& concluded_shape, double plane) {
  const double expected = prior_.at(fitted_shape);
  const auto misfit_with = [&](double variance) {
    return fitted.misfit + square(fitted.relief - expected) / (variance + 1 / fitted.information);
  };
  const double unknown = unknown_variance(std::max(plane, plane + expected));
  if (misfit_with(prior_.variance + 4 * unknown) > kOutlierGate) return false;
  // Something else may stand there than was thought, or the tile has slid over an edge.
  const bool contradicts = misfit_with(prior_.variance) - fitted.misfit > kReleaseGate;
  released_variance_ = contradicts ? unknown : 0;

  const double variance = prior_.variance + released_variance_;
  const double gain = variance / (variance + 1 / concluded.information);
  value_ = std::lerp(prior_.at(concluded_shape), concluded.relief, gain);
  variance_ = (1 - gain) * variance;
  on_plane_ = is_on_plane(on_plane_, value_, variance_, plane);
  is_sighted_ = true;
  return true;
}

}  // namespace nadir::observers
