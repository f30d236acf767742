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

}  // namespace

ViewFit::ViewFit(int most_tiles)
    : d_view_(std::size_t{2} * most_tiles),
      weights_(d_view_.size()),
      residuals_(d_view_.size()),
      moved_(d_view_.size()) {
  misfits_.reserve(most_tiles);
}

[[gnu::flatten]] void ViewFit::add_equations(const Sighting& sighting, const View& predicted) {
  const ReliefPrior& relief = sighting.prior;
  const SightingModel model(sighting, predicted.epipole);
  const Vector2 d_relief = model.d_relief();
  // An uncertain relief frees the tile along its epipolar line.
  const Matrix2 information = sighting.information * (1 / scatter_);
  const Vector2 along = information * d_relief;
  const double freed = relief.variance / (1 + relief.variance * along.dot(d_relief));
  const Matrix2 root = root_of(information - freed * outer(along));
  const Vector2 residual = model.residual() - d_relief * (relief.at(predicted.shape) - sighting.relief);
  for (int i = 0; i < 2; ++i) {
    const Vector2 direction = root.col(i);
    ViewVector& d_view = d_view_[2 * count_ + i] = model.d_view(direction);
    d_view.tail<kShapeSize>() = direction.dot(d_relief) * relief.loadings;
    residuals_[2 * count_ + i] = direction.dot(residual);
  }
  ++count_;
}

void ViewFit::move_by(const ViewVector& error) {
  dense::dot_columns({d_view_.data()->data(), kViewSize, static_cast<int>(2 * count_)}, error.data(),
                     moved_.data());
}

double ViewFit::misfit(std::size_t sighting) const {
  const std::size_t i = 2 * sighting;
  return square(residuals_[i] - moved_[i]) + square(residuals_[i + 1] - moved_[i + 1]);
}

std::optional<ViewFit::Result> ViewFit::fit(std::span<const Sighting> sightings, const View& predicted,
                                            const ViewMatrix& covariance, double pixel) {
  if (2 * sightings.size() > weights_.size())
    throw std::invalid_argument("there are more sightings than tiles");
  std::ranges::fill(weights_, 0);
  if (std::ssize(sightings) < kFewestInliers) return std::nullopt;
  count_ = 0;
  for (const Sighting& sighting : sightings) add_equations(sighting, predicted);

  ViewMatrix spread = kPriorInflation * covariance;
  spread.diagonal().array() += square(kPriorFloor * pixel);
  const ViewMatrix prior = Cholesky(spread).inverse();
  Result result = refine(ViewVector::Zero(), prior);
  const auto surprise = [&](const Result& one) { return one.error.dot(times(prior, one.error)); };
  const bool is_expected = result.inliers >= kFewestInliers && surprise(result) < kUsualSurprise;
  if (result.inliers < kClearMajority * static_cast<double>(sightings.size())) {
    const Result other = refine(search(result.error, prior, spread), prior);
    // Were only the prediction wrong, the tiles that agree with it would agree with the other view too.
    const bool has_two_motions = watches_ && is_expected &&
                                 result.inliers + other.inliers <= std::ssize(sightings) &&
                                 surprise(other) > kIntruderSurprise;
    has_intruder_ = has_intruder_ || has_two_motions;
    result = has_two_motions ? refine(result.error, prior) : other;
  } else if (is_expected && result.inliers > std::ssize(weights_) / 4) {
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
  return 1 + count_ / kEnoughTiles;
}

double ViewFit::cost(const ViewVector& error, const ViewMatrix& prior) {
  move_by(error);
  double sum = error.dot(times(prior, error));
  const std::size_t stride = sample_stride();
  for (std::size_t k = 0; k < count_; k += stride)
    sum += static_cast<double>(stride) * std::min(misfit(k), kGate);
  return sum;
}

ViewVector ViewFit::search(const ViewVector& start, const ViewMatrix& prior, const ViewMatrix& spread) {
  constexpr int kEquations = 2 * kTilesPerHypothesis;
  ViewVector best = start;
  double least = cost(start, prior);
  for (int i = 0; i < kHypotheses; ++i) {
    Matrix<kViewSize, kEquations> d_view;
    Vector<kEquations> residuals;
    for (int k = 0; k < kEquations; k += 2) {
      const std::size_t first = 2 * draw_index(draws_, count_);
      for (const int j : {0, 1}) {
        d_view.col(k + j) = d_view_[first + j];
        residuals[k + j] = residuals_[first + j];
      }
    }
    // As a Kalman correction, which solves for eight unknowns and not for all of the view's.
    const Matrix<kViewSize, kEquations> cross = times(spread, d_view);
    const Cholesky<kEquations> innovations(times(transposed(d_view), cross) + Matrix<kEquations>::Identity());
    const ViewVector error = times(cross, innovations.solve(residuals));
    if (const double candidate = cost(error, prior); candidate < least) {
      least = candidate;
      best = error;
    }
  }
  return best;
}

ViewFit::Result ViewFit::refine(const ViewVector& start, const ViewMatrix& prior) {
  Result result{start, ViewMatrix::Zero()};
  for (int i = 0; i < kRefinements; ++i) {
    move_by(result.error);
    // The first pass is lenient, since its start is only a guess.
    const ViewVector pull = weigh(i == 0 ? 4 * kGate : kGate, result);
    result.error = Cholesky<kViewSize>(result.information + prior).solve(pull);
  }
  return result;
}

ViewVector ViewFit::weigh(double gate, Result& result) {
  result.inliers = 0;
  for (std::size_t k = 0; k < count_; ++k) {
    const double length = misfit(k);
    weights_[2 * k] = weights_[2 * k + 1] = length < gate ? gate / (gate + 2 * length) : 0;
    result.inliers += length < gate ? 1 : 0;
  }
  ViewVector pull;
  dense::normal_equations({d_view_.data()->data(), kViewSize, static_cast<int>(2 * count_)}, weights_.data(),
                          residuals_.data(), result.information.data(), pull.data());
  return pull;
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
  move_by(error);
  misfits_.clear();
  for (std::size_t k = 0; k < count_; k += sample_stride()) {
    if (is_inlier(k)) misfits_.push_back(misfit(k));
  }
  if (misfits_.empty()) return;

  scatter_ = std::clamp(scatter_ * (1 + kShare * (median_of(misfits_) / kMedianMisfit - 1)), kLeastScatter,
                        kMostScatter);
}

}  // namespace nadir::observers
