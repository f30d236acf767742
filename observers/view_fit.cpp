#include "observers/view_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "observers/draw.hpp"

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

constexpr double kLeastScatter = 0.25;
constexpr double kMostScatter = 16;

/// U with U U' = information, which may be singular.
Matrix2 root_of(const Matrix2& information) {
  const double root_determinant = std::sqrt(std::max(information.determinant(), 0.0));
  return (information + root_determinant * Matrix2::Identity()) /
         std::sqrt(std::max(information.trace(), 0.0) + 2 * root_determinant + 1e-12);
}

}  // namespace

SightingModel model_of(const Sighting& sighting, const Vector3& epipole) {
  const Vector3 ray = sighting.point.homogeneous() - sighting.relief * epipole;
  const double x = sighting.point.x();
  const double y = sighting.point.y();
  const double u = sighting.seen.x();
  const double v = sighting.seen.y();
  const double r = sighting.relief;
  // With the seen point in the projective terms the equations are exact, however large the error.
  SightingModel model{sighting.seen - ray.hnormalized(),
                      Matrix<2, kViewSize>{{x, y, 1, 0, 0, 0, -u * x, -u * y, -r, 0, r * u, 0},
                                           {0, 0, 0, x, y, 1, -v * x, -v * y, 0, -r, r * v, 0}} /
                          ray.z(),
                      (sighting.seen * epipole.z() - epipole.head<2>()) / ray.z()};
  model.d_view.col(kReadout) = -sighting.d_seen_d_readout;
  return model;
}

ViewFit::ViewFit(int most_tiles) {
  equations_.reserve(most_tiles);
  weights_.reserve(most_tiles);
  misfits_.reserve(most_tiles);
}

std::optional<ViewFit::Result> ViewFit::fit(std::span<const Sighting> sightings, const Vector3& epipole,
                                            const ViewMatrix& covariance, double pixel) {
  weights_.assign(sightings.size(), 0);
  if (std::ssize(sightings) < kFewestInliers) return std::nullopt;
  equations_.clear();
  for (const Sighting& sighting : sightings) {
    const SightingModel model = model_of(sighting, epipole);
    // An uncertain relief frees the tile along its epipolar line.
    const Matrix2 information = sighting.information / scatter_;

    const Vector2 along = information * model.d_relief;
    const double freed = sighting.prior_variance / (1 + sighting.prior_variance * along.dot(model.d_relief));
    const Matrix2 root = root_of(information - freed * along * along.transpose());
    equations_.push_back(
        {model.d_view.transpose() * root,
         root * (model.residual - model.d_relief * (sighting.prior_relief - sighting.relief))});
  }

  const ViewMatrix prior =
      (kPriorInflation * covariance + square(kPriorFloor * pixel) * ViewMatrix::Identity())
          .llt()
          .solve(ViewMatrix::Identity());
  Result result = refine(ViewVector::Zero(), prior);
  if (result.inliers < kClearMajority * static_cast<double>(sightings.size())) {
    result = refine(search(result.error, prior), prior);
  }
  if (result.inliers < kFewestInliers) return std::nullopt;

  result.pull = prior * result.error;
  result.grain = grain_of(sightings, result.inliers);
  learn_scatter(result.error);
  return result;
}

double ViewFit::cost(const ViewVector& error, const ViewMatrix& prior) const {
  double sum = error.dot(prior * error);
  for (const Equations& tile : equations_) sum += std::min(tile.misfit(error), kGate);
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
      information += tile.d_view.lazyProduct(tile.d_view.transpose());
      pull += tile.d_view * tile.residual;
    }
    const ViewVector error = information.llt().solve(pull);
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
    result.information.setZero();
    result.inliers = 0;
    ViewVector pull = ViewVector::Zero();
    // The first pass is lenient, since its start is only a guess.
    const double gate = i == 0 ? 4 * kGate : kGate;
    for (std::size_t k = 0; k < equations_.size(); ++k) {
      const Equations& tile = equations_[k];
      const double misfit = tile.misfit(result.error);
      weights_[k] = misfit < gate ? 1 / (1 + 2 * misfit / gate) : 0;
      if (weights_[k] == 0) continue;
      const Matrix<kViewSize, 2> weighted = weights_[k] * tile.d_view;
      result.information += weighted.lazyProduct(tile.d_view.transpose());
      pull += weighted * tile.residual;
      ++result.inliers;
    }
    result.error = (result.information + prior).llt().solve(pull);
  }
  return result;
}

Grain ViewFit::grain_of(std::span<const Sighting> sightings, int inliers) const {
  // Each tile has one vote, however sharp it is.
  Matrix2 votes = Matrix2::Zero();
  for (std::size_t k = 0; k < sightings.size(); ++k) {
    if (is_inlier(k)) votes += sightings[k].information / (sightings[k].information.trace() + 1e-12);
  }
  const double angle = std::atan2(2 * votes(0, 1), votes(0, 0) - votes(1, 1)) / 2;
  const Vector2 weakest(-std::sin(angle), std::cos(angle));
  return {weakest, weakest.dot(votes * weakest) / inliers};
}

void ViewFit::learn_scatter(const ViewVector& error) {
  constexpr double kShare = 0.05;
  constexpr double kMedianMisfit = 0.7;
  misfits_.clear();
  for (std::size_t k = 0; k < equations_.size(); ++k) {
    if (is_inlier(k)) misfits_.push_back(equations_[k].misfit(error));
  }
  const auto middle = misfits_.begin() + std::ssize(misfits_) / 2;
  std::ranges::nth_element(misfits_, middle);
  scatter_ = std::clamp(scatter_ * (1 + kShare * (*middle / kMedianMisfit - 1)), kLeastScatter, kMostScatter);
}

}  // namespace nadir::observers
