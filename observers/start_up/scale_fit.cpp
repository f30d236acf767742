#include "observers/start_up/scale_fit.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/sensors.hpp"

namespace nadir::observers {
namespace {

constexpr std::size_t kFewestPoints = 10;
/// m RMS. With a known scale, more means that turns passed for moves, as they do under a wrong time offset.
constexpr double kLargestMiss = 0.012;

/// Seen, felt and t^3 / 6.
using Signals = Vector<7>;

Vector3 powers_at(double t) { return {1, t, t * t / 2}; }

}  // namespace

std::optional<ScaleFit> fit_scale(std::span<const PathPoint> path, const Vector3& up, double bias_sigma,
                                  std::optional<double> known_scale) {
  if (path.size() < kFewestPoints) return std::nullopt;
  const auto signals_of = [&](const PathPoint& point) {
    Signals signals;
    signals << point.seen - path.back().seen, point.felt - path.back().felt,
        point.time * square(point.time) / 6;
    return signals;
  };

  // Whatever a parabola explains says nothing about scale, so one is taken out of each signal first.
  Matrix3 normal = Matrix3::Zero();
  Matrix<7, 3> parabolas = Matrix<7, 3>::Zero();
  for (const PathPoint& point : path) {
    const Vector3 powers = powers_at(point.time);
    normal += outer(powers);
    parabolas += times_transposed(signals_of(point), powers);
  }
  parabolas = times(parabolas, Matrix3(normal.inverse()));

  Vector3 sums = Vector3::Zero();  // of seen seen, seen felt, felt felt
  Signals with_cubic = Signals::Zero();
  for (const PathPoint& point : path) {
    const Signals rest = signals_of(point) - times(parabolas, powers_at(point.time));
    sums += Vector3(rest.head<3>().squaredNorm(), rest.head<3>().dot(rest.segment<3>(3)),
                    rest.segment<3>(3).squaredNorm());
    with_cubic += rest * rest[6];
  }

  if (known_scale) {
    const double scale = *known_scale;
    const double missed = sums[0] / square(scale) - 2 * sums[1] / scale + sums[2];
    if (missed > square(kLargestMiss) * static_cast<double>(path.size())) return std::nullopt;
    const Matrix3 parabola = parabolas.topRows<3>() - scale * parabolas.middleRows<3>(3);
    return ScaleFit{scale, parabola.col(2) / scale, parabola.col(1)};
  }

  // Gravity turns but keeps its size, so the cubic term is horizontal.
  const Matrix3 level = Matrix3::Identity() - outer(up);
  const Vector3 seen_cubic = level * with_cubic.head<3>();
  const Vector3 felt_cubic = level * with_cubic.segment<3>(3);
  const Vector3 cubic_sums =
      Vector3(seen_cubic.squaredNorm(), seen_cubic.dot(felt_cubic), felt_cubic.squaredNorm()) / with_cubic[6];
  const auto misfit = [](const Vector3& s) {
    return s[1] > 0 ? std::sqrt(std::max(s[0] * s[2] / square(s[1]) - 1, 0.0)) : HUGE_VAL;
  };
  const double doubt_without = std::hypot(misfit(sums), kGravity * bias_sigma * felt_cubic.norm() / sums[2]);
  const double doubt_with = misfit(sums - cubic_sums);
  const bool has_cubic = doubt_with < doubt_without;
  const double doubt = has_cubic ? doubt_with : doubt_without;
  if (!std::isfinite(doubt)) return std::nullopt;

  if (has_cubic) sums -= cubic_sums;
  const double scale = sums[1] / sums[2];
  const Vector3 cubic =
      has_cubic ? Vector3((seen_cubic - scale * felt_cubic) / with_cubic[6]) : Vector3::Zero();
  const Matrix3 parabola =
      parabolas.topRows<3>() - scale * parabolas.middleRows<3>(3) - cubic * parabolas.row(6);
  return ScaleFit{scale, parabola.col(2) / scale, parabola.col(1), cubic / scale, doubt};
}

}  // namespace nadir::observers
