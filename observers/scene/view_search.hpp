#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "algebra/equations.hpp"
#include "observers/scene/sighting.hpp"

namespace nadir::observers {

/// Tries the views that a few tiles at a time suggest, for the one that most tiles agree with.
class ViewSearch {
 public:
  explicit ViewSearch(int tile_count);

  /// The view's error, which is `start` if none is better. `spread` is the inverse of the `prior`
  /// information.
  ViewVector search(std::span<const algebra::Batch<algebra::Equations>> tiles, const ViewVector& start,
                    const ViewMatrix& prior, const ViewMatrix& spread);

 private:
  double cost(const ViewVector& error, const ViewMatrix& prior);

  // For each of a sighted tile's two equations.
  std::vector<ViewVector> d_view_;
  std::vector<double> residuals_;
  std::vector<double> moved_;
  std::uint32_t draws_ = 1;
};

}  // namespace nadir::observers
