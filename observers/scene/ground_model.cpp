#include "observers/scene/ground_model.hpp"

#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

/// The roughness is what this share of the tiles keeps within. The rest may be things that stand on the
/// ground.
constexpr double kGroundShare = 0.8;
constexpr double kLargestLostShare = 0.35;
/// Of the last keyframe's figures. Rough ground is believed at once, and flat ground by and by.
constexpr double kKeptShare = 0.8;
constexpr double kNewGround = 0.2;  // plane distances of travel
/// Beyond the image's edge, ground strays further from the plane than within it.
constexpr double kExtrapolation = 2;
/// Of a sighting's variance, what is taken for noise in the roughness. Faint relief would hide in all of it.
constexpr double kNoiseShare = 0.3;
/// A tile further from the plane is known to be off it, and biases the scale no more.
constexpr double kLargestScatter = 0.03;
// Of that scatter, by which the scale wanders and creeps over a flight as long as the plane is far.
constexpr double kDriftShare = 0.19;
constexpr double kCreepShare = 0.06;

Vector<6> quadratic_terms(const Vector2& point) {
  Vector<6> terms;
  terms << 1, point.x(), point.y(), square(point.x()), point.prod(), square(point.y());
  return terms;
}

/// The size of a deviation, less three sigmas of noise, which blur and the shutter make worse than is stated.
/// It is never under a tenth of a sigma.
double beyond_noise(double squared, double variance) {
  return std::sqrt(std::max(squared - kThreeSigmas * variance, variance / 100));
}

}  // namespace

void GroundModel::learn(std::span<const Depth> depths, const Vector3& normal, int lost, double travel) {
  has_step_ = lost > kLargestLostShare * static_cast<double>(std::ssize(depths) + lost);
  residuals_.clear();
  Matrix<6> information = Matrix<6>::Zero();
  Vector<6> pull = Vector<6>::Zero();
  int members = 0;
  double scatter = 0;
  for (const Depth& depth : depths) {
    const double plane = normal.dot(depth.point.homogeneous());
    scatter += std::min(std::abs(depth.seen_relief) / std::max(plane, kLeastRelief), kLargestScatter);
    if (!algebra::is_measured(depth.seen_variance, std::max(plane, plane + depth.relief))) continue;
    residuals_.push_back(beyond_noise(square(depth.seen_relief), kNoiseShare * depth.seen_variance) /
                         std::max(plane, kLeastRelief));
    if (!depth.on_plane) continue;
    const Vector<6> terms = quadratic_terms(depth.point);
    const double weight = 1 / (depth.seen_variance + square(kLeastRelief));
    information += weight * outer(terms);
    pull += weight * depth.seen_relief * terms;
    ++members;
  }
  scatter_ = scatter / std::max(static_cast<double>(depths.size()), 1.0);
  // Without parallax there is no news.
  if (std::ssize(residuals_) / 2 < kFewestTiles || 2 * residuals_.size() < depths.size()) return;

  const double usual = quantile_of(residuals_, kGroundShare);
  roughness_ =
      std::min(std::clamp(kKeptShare * roughness_, usual, 4 * usual), double{algebra::kUnknownRelief});
  if (members < 2 * kFewestTiles) {
    curvature_ = std::max(usual, kKeptShare * curvature_);
    return;
  }
  // What the fit's last three terms explain, in sigmas. A hill bends the same way for many keyframes, and so
  // shows in their sum though it may not in any one. Only new ground counts, as the old repeats its errors.
  const Vector3 explained = transposed(Cholesky(information).whiten_rows(transposed(pull))).tail<3>();
  bend_ =
      kKeptShare * bend_ + std::sqrt(1 - square(kKeptShare)) * std::min(travel / kNewGround, 1.0) * explained;
  curvature_ = std::max(beyond_noise(explained.squaredNorm(), 3), beyond_noise(bend_.squaredNorm(), 1)) /
               std::sqrt(information(0, 0));
}

Depth GroundModel::expect(const Vector2& point, double plane, const Depth* neighbour) const {
  Depth depth{point};
  if (neighbour == nullptr) {
    depth.variance = algebra::unknown_variance(plane);
  } else if (neighbour->on_plane && plane > 0 && !has_step_ && roughness_ < algebra::kMeasuredRelief) {
    depth.variance = square(roughness_ * plane);
    depth.d_causes.tail<3>() = kExtrapolation * curvature_ * Vector3(2 * point.x(), 2 * point.y(), 1);
  } else {
    depth = {point, std::max(neighbour->relief, -plane), neighbour->d_causes, 0, neighbour->on_plane};
    depth.variance = algebra::unknown_variance(std::max(plane, plane + depth.relief));
    depth.d_causes.tail<3>() = std::sqrt(depth.variance) / 2 * point.homogeneous();
  }
  return depth;
}

double GroundModel::scale_drift(double travel) const { return kDriftShare * scatter_ * std::sqrt(travel); }
double GroundModel::creep(double travel) const { return kCreepShare * scatter_ * travel; }

Depth GroundModel::surer_of(const Depth& depth, double plane) const {
  const Depth expected = expect(depth.point, plane, &depth);
  return depth.on_plane && 4 * expected.variance < depth.variance ? expected : depth;
}

}  // namespace nadir::observers
