#include "pipeline/estimator/rig/force_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "observers/linear_algebra.hpp"

namespace nadir::pipeline {
namespace {

// Seconds.
constexpr double kHalfSpan = 0.4;
constexpr double kForceStride = 0.2;
constexpr double kBlock = 4;  // over which the images' attitude does not drift, and so gravity stays put
constexpr int kFewestSpans = 12;

/// Seen, then felt for each of the nine elements of a map of the accelerometer's axes.
using Signals = Matrix<3, 10>;

std::array<Matrix3, 48> signed_permutations() {
  std::array<Matrix3, 48> all;
  std::size_t count = 0;
  std::array order{0, 1, 2};
  do {
    for (unsigned signs = 0; signs < 8; ++signs) {
      Matrix3& matrix = all.at(count++).setZero();
      for (unsigned row = 0; row < 3; ++row) matrix(row, order[row]) = (signs >> row & 1U) != 0 ? -1 : 1;
    }
  } while (std::ranges::next_permutation(order).found);
  return all;
}

/// A second difference of the position is the mean of the acceleration under a triangle.
[[gnu::flatten]] std::optional<Signals> signals_around(const RigMarks& log, std::size_t middle,
                                                       const Matrix3& imu_from_camera, double offset) {
  const CameraMark& centre = log.camera[middle];
  const auto at = [&](double time) {
    return std::ranges::lower_bound(log.camera, time, {}, &CameraMark::time);
  };
  auto mark = at(centre.time - kHalfSpan);
  const auto last = at(centre.time + kHalfSpan);
  if (last == log.camera.end() || mark->run != centre.run || last->run != centre.run) return std::nullopt;
  const double before = centre.time - mark->time;
  const double after = last->time - centre.time;
  if (before < kHalfSpan / 2 || after > 2 * kHalfSpan) return std::nullopt;

  Signals signals = Signals::Zero();
  signals.col(0) = ((last->centre - centre.centre) / after - (centre.centre - mark->centre) / before) * 2 /
                   (before + after);
  auto sample = std::ranges::lower_bound(log.imu, mark->time + offset, {}, &ImuMark::time);
  if (sample == log.imu.begin() || log.imu.back().time < last->time + offset) return std::nullopt;
  double total = 0;
  for (; sample->time < last->time + offset; ++sample) {
    const double time = sample->time - offset;
    while (std::next(mark)->time < time && std::next(mark) != last) ++mark;
    const double share = (time - mark->time) / (std::next(mark)->time - mark->time);
    // From one frame to the next, the chord is as good as the arc.
    const Vector<4> from = mark->path_from_camera.coeffs();
    const Vector<4> to = std::next(mark)->path_from_camera.coeffs();
    const Quaternion between(Vector<4>((1 - share) * from + (from.dot(to) < 0 ? -share : share) * to));
    const Matrix3 path_from_imu = times_transposed(between.normalized().toRotationMatrix(), imu_from_camera);
    const double weight =
        1 - (time < centre.time ? (centre.time - time) / before : (time - centre.time) / after);
    for (int read = 0; read < 3; ++read)
      signals.middleCols<3>(1 + 3 * read) += weight * sample->force[read] * path_from_imu;
    total += weight;
  }
  if (total < 1) return std::nullopt;
  signals.rightCols<9>() /= total;
  return signals;
}

/// The products of the signals with each other, about each block's own mean.
struct Scatter {
  Matrix<10> sums = Matrix<10>::Zero();
  int spans = 0;
  double gravities = 0;  // summed over the spans

  void add_block(std::span<const Signals> block) {
    if (block.size() < 3) return;
    Signals mean = Signals::Zero();
    for (const Signals& signals : block) mean += signals / static_cast<double>(block.size());
    for (const Signals& signals : block) sums += outer(transposed<3, 10>(signals - mean));
    spans += static_cast<int>(block.size());
    gravities += (mean.col(1) + mean.col(5) + mean.col(9)).norm() * static_cast<double>(block.size());
  }
  [[nodiscard]] double felt(const Matrix3& map) const {
    const Vector<9> elements(map.data());
    return elements.dot(times(Matrix<9>(sums.bottomRightCorner<9, 9>()), elements));
  }
  [[nodiscard]] double correlation(const Matrix3& map) const {
    return Vector<9>(map.data()).dot(sums.col(0).tail<9>()) / std::sqrt(felt(map) * sums(0, 0) + 1e-30);
  }
};

}  // namespace

Matrix3 nearest_signed_permutation(const Matrix3& matrix) {
  return std::ranges::max(signed_permutations(), {},
                          [&](const Matrix3& other) { return other.cwiseProduct(matrix).sum(); });
}

std::optional<ForceFit> fit_force(const RigMarks& log, const Matrix3& imu_from_camera, double offset) {
  if (log.imu.empty()) return std::nullopt;
  Scatter scatter;
  std::pmr::vector<Signals> block(log.scratch);
  CameraMark block_start{0, -1};
  double last_time = -HUGE_VAL;
  for (std::size_t i = 0; i < log.camera.size(); ++i) {
    const CameraMark& mark = log.camera[i];
    if (mark.run < 0 || mark.time < last_time + kForceStride) continue;
    last_time = mark.time;
    const std::optional<Signals> signals = signals_around(log, i, imu_from_camera, offset);
    if (!signals) continue;
    if (mark.run != block_start.run || mark.time > block_start.time + kBlock) {
      scatter.add_block(block);
      block.clear();
      block_start = mark;
    }
    block.push_back(*signals);
  }
  scatter.add_block(block);
  if (scatter.spans < kFewestSpans) return std::nullopt;

  const Matrix3 best = std::ranges::max(signed_permutations(), {},
                                        [&](const Matrix3& map) { return scatter.correlation(map); });
  Matrix3 agreed = best;
  for (const Matrix3& map : signed_permutations()) {
    if (1 - scatter.correlation(map) < 2 * (1 - scatter.correlation(best)) + 0.02)
      agreed = (agreed.array() == map.array()).select(agreed, 0);
  }
  return ForceFit{agreed,
                  scatter.correlation(best),
                  scatter.correlation(Matrix3::Identity()),
                  scatter.gravities / scatter.spans,
                  scatter.spans * kForceStride,
                  std::sqrt(scatter.felt(Matrix3::Identity()) / scatter.spans)};
}

}  // namespace nadir::pipeline
