#include "pipeline/estimator/rig/rotation_fit.hpp"

#include <Eigen/LU>
#include <Eigen/SVD>
#include <algorithm>
#include <cmath>
#include <span>

#include "nadir/estimate.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"
#include "pipeline/estimator/rig/turns.hpp"

namespace nadir::pipeline {
namespace {

// Seconds.
constexpr double kNearOffset = 0.32;
constexpr double kCoarseStep = 0.04;
constexpr double kWidestSearch = 3600;
constexpr double kErrorsLast = 1;  // the images' errors are taken to be independent only this far apart

constexpr std::size_t kMostSearchedTurns = 300;
/// A far offset or a mirror must leave no more than this of the misfit, since circles fit them nearly as
/// well.
constexpr double kClearlyBetter = 0.5;

struct Solution {
  RotationFit fit;
  Vector3 mean_seen = Vector3::Zero();
  Vector3 mean_felt = Vector3::Zero();

  [[nodiscard]] Vector3 predicted(const Vector3& felt) const {
    return fit.gyroscope_from_camera.transpose() * (felt - mean_felt) / fit.gain;
  }
  [[nodiscard]] Vector3 residual(const Turn& turn) const {
    return turn.seen - mean_seen - predicted(turn.felt);
  }
};

/// Procrustes, with the images as the noisy side.
Solution solve(std::span<Turn> turns, std::span<const ImuMark> imu, double offset) {
  feel(turns, imu, offset);
  Solution result{{.offset = offset}};
  const auto felt = static_cast<std::size_t>(std::ranges::count_if(turns, &Turn::is_felt));
  if (felt < Turn::kFewest || 2 * felt < turns.size()) return result;
  double total = 1e-30;
  Matrix3 cross = Matrix3::Zero();
  Vector2 powers = Vector2::Zero();
  for (const Turn& turn : turns) {
    const double weight = turn.is_felt ? turn.weight : 0;
    total += weight;
    result.mean_seen += weight * turn.seen;
    result.mean_felt += weight * turn.felt;
    cross += weight * times_transposed(turn.felt, turn.seen);
    powers += weight * Vector2(turn.seen.squaredNorm(), turn.felt.squaredNorm());
  }
  result.mean_seen /= total;
  result.mean_felt /= total;
  cross = cross / total - times_transposed(result.mean_felt, result.mean_seen);
  powers = powers / total - Vector2(result.mean_seen.squaredNorm(), result.mean_felt.squaredNorm());
  if (!(powers.minCoeff() > 1e-16)) return result;

  const Eigen::JacobiSVD<Matrix3> svd(cross, Eigen::ComputeFullU | Eigen::ComputeFullV);
  if (svd.info() != Eigen::Success) return result;
  const auto left_by = [&](const Vector3& signs) {
    return 1 - square(svd.singularValues().dot(signs)) / powers.prod();
  };
  Vector3 signs(1, 1, svd.matrixU().determinant() * svd.matrixV().determinant());
  if (left_by(Vector3::Ones()) < kClearlyBetter * left_by(signs)) signs.setOnes();
  result.fit = {svd.matrixU() * signs.asDiagonal() * svd.matrixV().transpose(),
                powers[1] / (svd.singularValues().dot(signs) + 1e-30), offset, left_by(signs),
                std::sqrt(powers[0])};
  return result;
}

Solution best_between(std::span<Turn> turns, std::span<const ImuMark> imu, double first, double last,
                      double step) {
  Solution best{{.offset = (first + last) / 2}};
  // One stray stamp can put years between the two.
  for (int i = 0; i * step <= std::min(last - first, kWidestSearch); ++i) {
    if (Solution next = solve(turns, imu, first + i * step); next.fit.unexplained < best.fit.unexplained)
      best = next;
  }
  return best;
}

Solution refined(std::span<Turn> turns, std::span<const ImuMark> imu, Solution best) {
  for (const double reach : {kCoarseStep, kCoarseStep / 4, kCoarseStep / 16})
    best = best_between(turns, imu, best.fit.offset - reach, best.fit.offset + reach, reach / 4);
  return best;
}

void weigh_down_outliers(Turns& turns, std::span<const ImuMark> imu, const Solution& solution) {
  feel(turns, imu, solution.fit.offset);
  std::pmr::vector<double> misfits(turns.get_allocator());
  for (const Turn& turn : turns) {
    if (turn.is_felt) misfits.push_back(solution.residual(turn).squaredNorm());
  }
  if (misfits.empty()) return;

  const double scale = 9 * median_of(misfits) + 1e-12;
  for (Turn& turn : turns)
    turn.weight = turn.is_felt ? 1 / square(1 + solution.residual(turn).squaredNorm() / scale) : 1;
}

void add_sigmas(Turns& turns, std::span<const ImuMark> imu, Solution& solution) {
  RotationFit& fit = solution.fit;
  Turns later(turns, turns.get_allocator());
  feel(later, imu, fit.offset + kCoarseStep);
  feel(turns, imu, fit.offset);
  Matrix<5> information = 1e-12 * Matrix<5>::Identity();
  Matrix<3, 5> sum = Matrix<3, 5>::Zero();
  double total = 1e-30;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    if (!turns[i].is_felt || !later[i].is_felt) continue;
    const Vector3 rate = solution.predicted(turns[i].felt);
    Matrix<3, 5> d_fit;
    d_fit << skew(rate), rate, (solution.predicted(later[i].felt) - rate) / kCoarseStep;
    information += turns[i].weight * outer(transposed(d_fit));
    sum += turns[i].weight * d_fit;
    total += turns[i].weight;
  }
  // The bias is unknown too, and hides whatever changes all turns alike.
  information -= outer(transposed(sum)) / total;
  const Cholesky factor(information);
  const double variance = fit.unexplained * square(fit.seen_rate) / 2 * kErrorsLast / Turn::kStride;
  const Matrix<5> covariance = factor.inverse() * (factor.is_positive_definite() ? variance : kUnknown);
  fit.rotation_covariance = covariance.topLeftCorner<3, 3>();
  fit.gain_sigma = std::sqrt(covariance(3, 3));
  fit.offset_sigma = std::sqrt(covariance(4, 4));
}

/// Without the outliers, and with its sigmas.
std::optional<RotationFit> finished(const Turns& seen, std::span<const ImuMark> imu, Solution best,
                                    bool keeps_offset) {
  Turns turns(seen, seen.get_allocator());
  for (int pass = 0; pass < 2 && best.fit.seen_rate > 0; ++pass) {
    weigh_down_outliers(turns, imu, best);
    best = keeps_offset ? solve(turns, imu, best.fit.offset) : refined(turns, imu, best);
  }
  if (best.fit.seen_rate == 0) return std::nullopt;
  add_sigmas(turns, imu, best);
  return best.fit;
}

/// Searched on the half minute with the most turning.
Solution best_anywhere(std::span<Turn> turns, std::span<const ImuMark> imu) {
  const std::size_t count = std::min(turns.size(), kMostSearchedTurns);
  std::vector<double> sums(1);
  for (const Turn& turn : turns) sums.push_back(sums.back() + turn.seen.norm());
  std::size_t first = 0;
  for (std::size_t i = 0; i + count < sums.size(); ++i)
    first = sums[i + count] - sums[i] > sums[first + count] - sums[first] ? i : first;
  const std::span<Turn> some = turns.subspan(first, count);
  return refined(turns, imu,
                 best_between(some, imu, imu.front().time - some.back().end,
                              imu.back().time - some.front().start, kCoarseStep));
}

}  // namespace

bool RotationFit::is_mirrored() const { return gyroscope_from_camera.determinant() < 0; }

std::optional<RotationFit> fit_rotation(const RigMarks& log, double expected, OffsetSearch search) {
  Turns turns = seen_turns(log);
  if (log.imu.empty()) return std::nullopt;
  // Else an offset could win by pushing the worst turns out of the log, such as those of the tracker's start.
  if (search == OffsetSearch::kNear)
    std::erase_if(turns, [&](const Turn& turn) {
      return turn.start + expected - kNearOffset - kCoarseStep < log.imu.front().time;
    });
  if (turns.size() < Turn::kFewest) return std::nullopt;
  const Solution near =
      refined(turns, log.imu,
              best_between(turns, log.imu, expected - kNearOffset, expected + kNearOffset, kCoarseStep));
  if (search == OffsetSearch::kAnywhere) {
    const Solution far = best_anywhere(turns, log.imu);
    return finished(turns, log.imu, far.fit.unexplained < kClearlyBetter * near.fit.unexplained ? far : near,
                    false);
  }
  // On a steady circle an offset and a rotation look alike, and then the stamps are believed.
  const Solution stated = solve(turns, log.imu, expected);
  if (near.fit.unexplained <= kClearlyBetter * stated.fit.unexplained) {
    std::optional<RotationFit> fit = finished(turns, log.imu, near, false);
    if (fit && std::abs(fit->offset - expected) > kFaultSigmas * fit->offset_sigma) return fit;
  }
  return finished(turns, log.imu, stated, true);
}

}  // namespace nadir::pipeline
