#include "observers/scene/reference_plane.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/scene/draw.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kClearlyMore = 1.5;
/// A plane is kept until one that fits by chance would have clearly more tiles.
constexpr double kLeastShare = kChanceShare / kClearlyMore;

double support(std::span<const Depth> depths, const Vector3& normal, const Vector3& step) {
  double sum = 0;
  for (const Depth& depth : depths) {
    const Vector3 ray = depth.point.homogeneous();
    const double inverse_depth = normal.dot(ray) + depth.relief;
    if (!algebra::is_measured(depth.variance, inverse_depth)) continue;
    sum += std::max(1 - algebra::plane_misfit(depth.relief - step.dot(ray), depth.variance, inverse_depth) /
                            algebra::kJoinGate,
                    0.0);
  }
  return sum;
}

/// Zero unless another plane has clearly more support.
Vector3 better_plane(std::span<const Depth> depths, const Vector3& normal) {
  const auto count = static_cast<double>(depths.size());
  double most = std::max(
      {kClearlyMore * support(depths, normal, Vector3::Zero()), 1.0 * kFewestTiles, kChanceShare * count});
  Vector3 best = Vector3::Zero();
  std::uint32_t draws = 1;
  for (int i = 0; i < kHypotheses && most < count; ++i) {
    Matrix3 rays;
    Vector3 reliefs;
    for (int k = 0; k < 3; ++k) {
      const Depth& depth = depths[draw_index(draws, depths.size())];
      rays.row(k) = depth.point.homogeneous();
      reliefs[k] = depth.relief;
    }
    if (std::abs(rays.determinant()) < 1e-6) continue;
    const Vector3 step = Matrix3(rays.inverse()) * reliefs;
    if (const double candidate = support(depths, normal, step); candidate > most) {
      most = candidate;
      best = step;
    }
  }
  return best;
}

void classify(std::span<Depth> depths, const Vector3& normal, const Vector3& step, bool keeps_members) {
  for (Depth& depth : depths) {
    const Vector3 ray = depth.point.homogeneous();
    depth.on_plane = algebra::is_on_plane(keeps_members && depth.on_plane, depth.relief - step.dot(ray),
                                          depth.variance, (normal + step).dot(ray));
  }
}

/// A tile counts the less, the further it is from the plane at `rough`.
PlaneStep fit_members(std::span<const Depth> depths, const Vector3& rough) {
  const auto members = static_cast<double>(std::ranges::count_if(depths, &Depth::on_plane));
  const bool has_plane =
      members >= std::max(1.0 * kFewestTiles, kLeastShare * static_cast<double>(depths.size()));
  // Tiles along one line fit any plane through it, and then this keeps the present one.
  Matrix3 information = Matrix3::Identity();
  Vector3 pull = Vector3::Zero();
  Matrix<3, kViewSize> d_pull = Matrix<3, kViewSize>::Zero();
  for (const Depth& depth : depths) {
    if (has_plane && !depth.on_plane) continue;
    const Vector3 ray = depth.point.homogeneous();
    const Vector3 weighted =
        ray / (depth.variance + (has_plane ? square(2 * kLeastRelief) + square(depth.relief - rough.dot(ray))
                                           : square(algebra::kUnknownRelief)));
    information += times_transposed(weighted, ray);
    pull += weighted * depth.relief;
    d_pull += times_transposed(weighted, ViewVector(depth.d_causes.head<kViewSize>()));
  }
  const Matrix3 covariance = information.inverse();
  return {covariance * pull, times(covariance, d_pull)};
}

}  // namespace

PlaneStep refit_plane(std::span<Depth> depths, const Vector3& normal) {
  if (std::ssize(depths) < kFewestTiles) return {};
  const Vector3 other = better_plane(depths, normal);
  classify(depths, normal, other, other.isZero());
  const Vector3 rough = fit_members(depths, fit_members(depths, other).step).step;
  classify(depths, normal, rough, true);
  const PlaneStep plane = fit_members(depths, rough);

  const double scale = (normal + plane.step).norm();
  const Matrix<kViewSize, 3> d_step = transposed(plane.d_view);
  const ViewVector d_log_scale = times(d_step, Vector3((normal + plane.step) / square(scale)));
  for (Depth& depth : depths) {
    const Vector3 ray = depth.point.homogeneous();
    depth.relief = (depth.relief - plane.step.dot(ray)) / scale;
    depth.seen_relief = (depth.seen_relief - plane.step.dot(ray)) / scale;
    depth.d_causes.head<kViewSize>() =
        (depth.d_causes.head<kViewSize>() - times(d_step, ray)) / scale - depth.relief * d_log_scale;
    depth.variance /= square(scale);
    depth.seen_variance /= square(scale);
  }
  return plane;
}

}  // namespace nadir::observers
