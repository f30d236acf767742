#pragma once

#include <span>
#include <vector>

#include "observers/scene/depth.hpp"

namespace nadir::observers {

/// Reduces the causes that the depths' errors share to the few shape factors that matter most, by a pivoted
/// Cholesky factorisation of the depths' covariance. What those leave over becomes each tile's own.
class ShapeFactors {
 public:
  explicit ShapeFactors(int most_tiles) : shared_(most_tiles), priors_(most_tiles) {}

  /// `covariance` is the view's. Fills in how the new shape follows from the old view, and returns each
  /// depth's prior.
  std::span<const ReliefPrior> reduce(std::span<const Depth> depths, const ViewMatrix& covariance,
                                      Handover& handover);

 private:
  std::vector<double> shared_;  // each depth's variance by the causes that no factor has taken yet
  std::vector<ReliefPrior> priors_;
};

}  // namespace nadir::observers
