#include "observers/scene/shape_factors.hpp"

#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {

std::span<const ReliefPrior> ShapeFactors::reduce(std::span<const Depth> depths, const ViewMatrix& covariance,
                                                  Handover& handover) {
  constexpr double kNegligible = 1e-6;  // of a tile's own variance
  Matrix<kCauses> spread = Matrix<kCauses>::Identity();
  spread.topLeftCorner<kViewSize, kViewSize>() = covariance;
  for (std::size_t i = 0; i < depths.size(); ++i) {
    shared_[i] = depths[i].d_causes.dot(times(spread, depths[i].d_causes));
    priors_[i] = {depths[i].relief, Shape::Zero(), depths[i].variance};
  }

  // Each factor is what the earlier ones leave of the error of the tile to which that matters most.
  Matrix<kCauses, kShapeSize> factors = Matrix<kCauses, kShapeSize>::Zero();
  Shape unused = Shape::Ones();
  for (int k = 0; k < kShapeSize; ++k) {
    std::size_t pivot = 0;
    const auto weight = [&](std::size_t i) { return shared_[i] / depths[i].variance; };
    for (std::size_t i = 1; i < depths.size(); ++i) pivot = weight(i) > weight(pivot) ? i : pivot;
    if (!(weight(pivot) > kNegligible)) break;
    const Causes factor = (depths[pivot].d_causes - times(factors, priors_[pivot].loadings)) *
                          (kShapeSigma / std::sqrt(shared_[pivot]));
    const Causes regression = times(spread, factor) / square(kShapeSigma);
    for (std::size_t i = 0; i < depths.size(); ++i) {
      priors_[i].loadings[k] = depths[i].d_causes.dot(regression);
      shared_[i] -= square(kShapeSigma * priors_[i].loadings[k]);
    }
    factors.col(k) = factor;
    unused[k] = 0;
  }

  for (std::size_t i = 0; i < depths.size(); ++i) priors_[i].variance += std::max(shared_[i], 0.0);
  const Matrix<kShapeSize, kCauses> d_causes = transposed(factors);
  handover.d_shape = d_causes.leftCols<kViewSize>();
  handover.shape_noise = outer(Matrix<kShapeSize, 3>(d_causes.rightCols<3>()));
  handover.shape_noise.diagonal() += square(kShapeSigma) * unused;
  return std::span(priors_).first(depths.size());
}

}  // namespace nadir::observers
