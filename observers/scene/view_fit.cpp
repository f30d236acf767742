#include "observers/scene/view_fit.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"
#include "observers/scene/draw.hpp"

namespace nadir::observers {
namespace {

constexpr double kGate = 9;  // squared Mahalanobis length
constexpr int kFewestInliers = 6;
constexpr int kHypotheses = 48;
constexpr int kTilesPerHypothesis = 4;
constexpr int kRefinements = 2;
/// When this share of the tiles agrees with the refined prediction, no other hypothesis could beat it.
constexpr double kClearMajority = 0.7;
constexpr double kPriorInflation = 4;
constexpr double kPriorFloor = 0.5;  // pixels, for what the filter's model leaves out

// Squared lengths of a view's error under that prior.
constexpr double kUsualSurprise = 4;
constexpr double kIntruderSurprise = 16;
constexpr double kLargestSurprise = 9;
constexpr double kLeastScatter = 0.25;
constexpr double kMostScatter = 16;

/// U with U U' = information, which may be singular.
Matrix2 root_of(const Matrix2& information) {
  const double root_determinant = std::sqrt(std::max(information.determinant(), 0.0));
  return (information + root_determinant * Matrix2::Identity()) /
         std::sqrt(std::max(information.trace(), 0.0) + 2 * root_determinant + 1e-12);
}

/// Of A B', in pairs of rows, so that some of the lower triangle is touched too.
void add_upper_triangle(const Matrix<kViewSize, 2>& a, const Matrix<kViewSize, 2>& b, ViewMatrix& sum) {
  for (int j = 0; j < kViewSize; ++j) {
    for (int i = 0; i <= j; i += 2)
      sum.block<2, 1>(i, j) += a.block<2, 1>(i, 0) * b(j, 0) + a.block<2, 1>(i, 1) * b(j, 1);
  }
}

}  // namespace

double ViewFit::Equations::misfit(const ViewVector& error) const {
  return square(residual.x() - d_view.col(0).dot(error)) + square(residual.y() - d_view.col(1).dot(error));
}

ViewFit::ViewFit(int most_tiles, parallel::Workers& workers)
    : workers_(&workers),
      store_(most_tiles),
      weights_(most_tiles),
      partials_(parallel::count_chunks(most_tiles, parallel::kTilesPerChunk)) {
  misfits_.reserve(most_tiles);
}

std::optional<ViewFit::Result> ViewFit::fit(std::span<const Sighting> sightings, const View& predicted,
                                            const ViewMatrix& covariance, double pixel) {
  if (sightings.size() > store_.size()) throw std::invalid_argument("there are more sightings than tiles");
  std::ranges::fill(weights_, 0);
  if (std::ssize(sightings) < kFewestInliers) return std::nullopt;
  equations_ = std::span(store_).first(sightings.size());
  workers_->for_tiles(static_cast<int>(sightings.size()), [&](int k) {
    const Sighting& sighting = sightings[k];
    const ReliefPrior& relief = sighting.prior;
    SightingModel model = model_of(sighting, predicted.epipole);
    model.d_view.rightCols<kShapeSize>() = times_transposed(model.d_relief, relief.loadings);
    // An uncertain relief frees the tile along its epipolar line.
    const Matrix2 information = sighting.information / scatter_;
    const Vector2 along = information * model.d_relief;
    const double freed = relief.variance / (1 + relief.variance * along.dot(model.d_relief));
    const Matrix2 root = root_of(information - freed * outer(along));
    equations_[k] = {
        times(transposed(model.d_view), root),
        root * (model.residual - model.d_relief * (relief.at(predicted.shape) - sighting.relief))};
  });

  const ViewMatrix prior =
      Cholesky<kViewSize>(kPriorInflation * covariance + square(kPriorFloor * pixel) * ViewMatrix::Identity())
          .inverse();
  Result result = refine(ViewVector::Zero(), prior);
  const auto surprise = [&](const Result& one) { return one.error.dot(times(prior, one.error)); };
  const bool is_expected = result.inliers >= kFewestInliers && surprise(result) < kUsualSurprise;
  if (result.inliers < kClearMajority * static_cast<double>(sightings.size())) {
    const Result other = refine(search(result.error, prior), prior);
    // Were only the prediction wrong, the tiles that agree with it would agree with the other view too.
    const bool has_two_motions = watches_ && is_expected &&
                                 result.inliers + other.inliers <= std::ssize(sightings) &&
                                 surprise(other) > kIntruderSurprise;
    has_intruder_ = has_intruder_ || has_two_motions;
    result = has_two_motions ? refine(result.error, prior) : other;
  } else if (is_expected && result.inliers > std::ssize(store_) / 2) {
    has_intruder_ = false;
  }
  if (result.inliers < kFewestInliers || (has_intruder_ && surprise(result) > kLargestSurprise))
    return std::nullopt;
  result.pull = times(prior, result.error);
  result.grain = grain_of(sightings);
  learn_scatter(result.error);
  return result;
}

std::size_t ViewFit::sample_stride() const {
  constexpr std::size_t kEnoughTiles = 256;
  return 1 + equations_.size() / kEnoughTiles;
}

double ViewFit::cost(const ViewVector& error, const ViewMatrix& prior) const {
  double sum = error.dot(times(prior, error));
  const std::size_t stride = sample_stride();
  for (std::size_t k = 0; k < equations_.size(); k += stride)
    sum += static_cast<double>(stride) * std::min(equations_[k].misfit(error), kGate);
  return sum;
}

ViewVector ViewFit::search(const ViewVector& start, const ViewMatrix& prior) {
  ViewVector best = start;
  double least = cost(start, prior);
  for (int i = 0; i < kHypotheses; ++i) {
    ViewMatrix information = prior;
    ViewVector pull = ViewVector::Zero();
    for (int k = 0; k < kTilesPerHypothesis; ++k) {
      const Equations& tile = equations_[draw_index(draws_, equations_.size())];
      information += outer(tile.d_view);
      pull += times(tile.d_view, tile.residual);
    }
    const ViewVector error = Cholesky(information).solve(pull);
    if (const double candidate = cost(error, prior); candidate < least) {
      least = candidate;
      best = error;
    }
  }
  return best;
}

ViewFit::Result ViewFit::refine(const ViewVector& start, const ViewMatrix& prior) {
  const auto count = static_cast<int>(equations_.size());
  Result result{start, ViewMatrix::Zero()};
  for (int i = 0; i < kRefinements; ++i) {
    // The first pass is lenient, since its start is only a guess.
    const double gate = i == 0 ? 4 * kGate : kGate;
    workers_->for_chunks(count, parallel::kTilesPerChunk, [&](parallel::Chunk chunk) {
      partials_[chunk.index] = weigh(chunk, result.error, gate);
    });
    Sums sums;
    for (int k = 0; k < parallel::count_chunks(count, parallel::kTilesPerChunk); ++k) {
      sums.information += partials_[k].information;
      sums.pull += partials_[k].pull;
      sums.inliers += partials_[k].inliers;
    }
    for (int j = 0; j < kViewSize; ++j) {
      for (int k = 0; k <= j; ++k)
        result.information(k, j) = result.information(j, k) = sums.information(k, j);
    }
    result.inliers = sums.inliers;
    result.error = Cholesky<kViewSize>(result.information + prior).solve(sums.pull);
  }
  return result;
}

ViewFit::Sums ViewFit::weigh(parallel::Chunk chunk, const ViewVector& error, double gate) {
  Sums sums;
  for (int k = chunk.first; k < chunk.end; ++k) {
    const Equations& tile = equations_[k];
    const double misfit = tile.misfit(error);
    weights_[k] = misfit < gate ? 1 / (1 + 2 * misfit / gate) : 0;
    if (weights_[k] == 0) continue;
    const Matrix<kViewSize, 2> weighted = weights_[k] * tile.d_view;
    add_upper_triangle(weighted, tile.d_view, sums.information);
    sums.pull += times(weighted, tile.residual);
    ++sums.inliers;
  }
  return sums;
}

Grain ViewFit::grain_of(std::span<const Sighting> sightings) const {
  // Each tile counts the same, however sharp it is.
  Matrix2 edges = Matrix2::Zero();
  for (std::size_t k = 0; k < sightings.size(); k += sample_stride()) {
    if (is_inlier(k)) edges += sightings[k].information / (sightings[k].information.trace() + 1e-12);
  }
  const double angle = std::atan2(2 * edges(0, 1), edges(0, 0) - edges(1, 1)) / 2;
  const Vector2 weakest(-std::sin(angle), std::cos(angle));
  return {weakest, weakest.dot(edges * weakest) / (edges.trace() + 1e-12)};
}

void ViewFit::learn_scatter(const ViewVector& error) {
  constexpr double kShare = 0.05;
  constexpr double kMedianMisfit = 0.7;
  misfits_.clear();
  for (std::size_t k = 0; k < equations_.size(); k += sample_stride()) {
    if (is_inlier(k)) misfits_.push_back(equations_[k].misfit(error));
  }
  if (misfits_.empty()) return;

  scatter_ = std::clamp(scatter_ * (1 + kShare * (median_of(misfits_) / kMedianMisfit - 1)), kLeastScatter,
                        kMostScatter);
}

}  // namespace nadir::observers
