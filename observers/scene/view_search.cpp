#include "observers/scene/view_search.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"
#include "observers/scene/draw.hpp"

namespace nadir::observers {

ViewSearch::ViewSearch(int tile_count) : moved_(std::size_t{2} * tile_count) {
  d_view_.reserve(moved_.size());
  residuals_.reserve(moved_.size());
}

double ViewSearch::cost(const ViewVector& error, const ViewMatrix& prior) {
  dense::dot_columns({d_view_.data()->data(), kViewSize, static_cast<int>(d_view_.size())}, error.data(),
                     moved_.data());
  double sum = error.dot(times(prior, error));
  for (std::size_t i = 0; i < d_view_.size(); i += 2)
    sum += std::min<double>(square(residuals_[i] - moved_[i]) + square(residuals_[i + 1] - moved_[i + 1]),
                            kThreeSigmas);
  return sum;
}

ViewVector ViewSearch::search(std::span<const algebra::Batch<algebra::Equations>> tiles,
                              const ViewVector& start, const ViewMatrix& prior, const ViewMatrix& spread) {
  constexpr int kEquations = 8;  // as many as fix a homography
  d_view_.clear();
  residuals_.clear();
  for (int i = 0; i < std::ssize(moved_) / 2; ++i) {
    const algebra::Equations tile = item_at(tiles.data(), i);
    if (tile.is_sighted == 0) continue;
    for (const algebra::Equation& equation : {tile.first, tile.second}) {
      std::copy_n(equation.begin(), kViewSize, d_view_.emplace_back().data());
      residuals_.push_back(equation.back());
    }
  }
  if (d_view_.empty()) return start;

  ViewVector best = start;
  double least = cost(start, prior);
  for (int i = 0; i < kHypotheses; ++i) {
    Matrix<kViewSize, kEquations> d_view;
    Vector<kEquations> residuals;
    for (int k = 0; k < kEquations; k += 2) {
      const std::size_t first = 2 * draw_index(draws_, d_view_.size() / 2);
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

}  // namespace nadir::observers
