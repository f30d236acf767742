#include "observers/scene/relief.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/scene/draw.hpp"

namespace nadir::observers {
namespace {

// Relative to a tile's inverse depth.
constexpr double kUnknownSigma = 0.5;
constexpr double kMeasuredSigma = 0.05;
constexpr double kPlaneTolerance = 0.01;
constexpr double kKeyframeSigma = 0.005;  // a tile's content changes with each keyframe

constexpr double kRangeSigma = 0.02;  // of a range that ICL has learned
// Squared tolerances. A tile leaves the plane less readily than it joins it.
constexpr double kPlaneGate = 6;
constexpr double kLeaveGate = 16;
constexpr double kSightingGate = 16;

/// The reliefs of all tiles came from the same views, so their errors do not average out.
constexpr double kReliefInflation = 4;

constexpr int kPlaneHypotheses = 40;
constexpr double kClearlyMore = 1.5;
constexpr double kFewestOnPlane = 6;
constexpr int kFewestToHold = 3;
constexpr double kChanceShare = 0.3;

double support(std::span<const ReliefPoint> tiles, const Vector3& normal, const Vector3& step) {
  double sum = 0;
  for (const auto& [point, relief] : tiles) {
    const double plane = normal.dot(point.homogeneous());
    if (!relief.is_measured(plane)) continue;
    sum += std::max(1 - relief.misfit(plane, step.dot(point.homogeneous())) / kPlaneGate, 0.0);
  }
  return sum;
}

}  // namespace

Relief::Relief(double guess, double inverse_depth, bool on_plane)
    : value_(guess),
      variance_(square(kUnknownSigma * inverse_depth)),
      prior_value_(guess),
      prior_variance_(variance_),
      on_plane_(on_plane) {}

double Relief::prior_variance() const { return on_plane_ ? 0 : kReliefInflation * prior_variance_; }

bool Relief::is_measured(double plane) const {
  return plane + value_ > 0 && variance_ < square(kMeasuredSigma * (plane + value_));
}

double Relief::misfit(double plane, double offset) const {
  return square(value_ - offset) / (variance_ + square(kPlaneTolerance * (plane + value_)));
}

bool Relief::observe(const Sighting& sighting, const Vector3& predicted_epipole, const ViewVector& error,
                     const Vector3& epipole, double scatter, double plane) {
  const SightingModel model = model_of(sighting, predicted_epipole);
  const Vector2 parallax =
      (sighting.seen * epipole.z() - epipole.head<2>()) / (1 - sighting.relief * epipole.z());
  const Vector2 residual =
      model.residual - times(model.d_view, error) - parallax * (prior_value_ - sighting.relief);
  const Matrix2 weight = sighting.information / scatter;
  const double information = parallax.dot(weight * parallax);
  const double pull = parallax.dot(weight * residual);
  const double variance = 1 / (1 / prior_variance_ + information);
  if (residual.dot(weight * residual) - square(pull) * variance > kSightingGate) {
    return false;
  }
  if (information >= best_information_) {
    best_information_ = information;
    value_ = prior_value_ + pull * variance;
    variance_ = variance;
    classify(plane);
  }
  return true;
}

void Relief::take_range(double ratio, double plane) {
  const double inverse_depth = (plane + value_) / ratio;
  const double variance = square(kRangeSigma * inverse_depth);
  const double residual = inverse_depth - plane - value_;
  if (on_plane_ || inverse_depth <= 0 || square(residual) > kSightingGate * (variance_ + variance)) return;
  // Both come from the same sightings, so together they are no surer than the surer one.
  prior_value_ = value_ += residual * variance_ / (variance_ + variance);
  prior_variance_ = variance_ = std::min(variance_, variance);
}

void Relief::rebase(double offset, double scale) {
  prior_value_ = value_ = (value_ - offset) * scale;
  prior_variance_ = variance_ = variance_ * square(scale) + square(kKeyframeSigma);
  best_information_ = 0;
}

void Relief::classify(double plane) {
  const bool fits =
      on_plane_ ? misfit(plane, 0) < kLeaveGate : misfit(plane, 0) < kPlaneGate && is_measured(plane);
  on_plane_ = fits && plane > 0;
}

PlaneChoice choose_plane(std::span<const ReliefPoint> tiles, const Vector3& normal) {
  // Among scattered depths some plane always fits a few tiles. That will do only if the present one fits
  // none.
  const double present = support(tiles, normal, Vector3::Zero());
  const bool holds_some = std::ranges::count_if(tiles, [](const ReliefPoint& tile) {
                            return tile.relief.on_plane();
                          }) >= kFewestToHold;
  const double chance = holds_some ? kChanceShare * static_cast<double>(tiles.size()) : 0;
  const double needed = std::max({kClearlyMore * present, kFewestOnPlane, chance});
  if (needed > static_cast<double>(tiles.size())) return {};

  Vector3 best = Vector3::Zero();
  double most = 0;
  std::uint32_t draws = 1;
  for (int i = 0; i < kPlaneHypotheses; ++i) {
    Matrix3 rays;
    Vector3 reliefs;
    for (int k = 0; k < 3; ++k) {
      const ReliefPoint& tile = tiles[draw_index(draws, tiles.size())];
      rays.row(k) = tile.point.homogeneous();
      reliefs[k] = tile.relief.estimate();
    }
    if (std::abs(rays.determinant()) < 1e-6) continue;
    const Vector3 step = Matrix3(rays.inverse()) * reliefs;
    if (const double candidate = support(tiles, normal, step); candidate > most) {
      most = candidate;
      best = step;
    }
  }
  if (most < needed) return {};

  Matrix3 information = Matrix3::Zero();
  Vector3 pull = Vector3::Zero();
  for (const auto& [point, relief] : tiles) {
    const Vector3 ray = point.homogeneous();
    if (!relief.is_measured(normal.dot(ray)) || relief.misfit(normal.dot(ray), best.dot(ray)) > kPlaneGate)
      continue;
    information += outer(ray) / relief.variance();
    pull += ray * relief.estimate() / relief.variance();
  }
  const Matrix3 covariance = information.inverse();
  const Vector3 step = covariance * pull;
  const double variance = covariance.trace() / (normal + step).squaredNorm();
  // Tiles along one line fit any plane through it.
  if (!(variance < square(kMeasuredSigma))) return {};
  return {step, variance};
}

}  // namespace nadir::observers
