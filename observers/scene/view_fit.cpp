#include "observers/scene/view_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "observers/linear_algebra.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {
namespace {

constexpr double kPriorInflation = 4;
constexpr double kPriorFloor = 0.5;  // pixels, for what the filter's model leaves out
/// The scatter is learned so that half of the inliers keep within it.
constexpr float kMedianMisfit = 0.7F;

Grain grain_of(const algebra::Symmetric<float>& edges) {
  const double angle = std::atan2(2.0 * edges.xy, edges.xx - edges.yy) / 2;
  const Vector2 weakest(-std::sin(angle), std::cos(angle));
  return {weakest, weakest.dot(vector_of(edges * pair_of<float>(weakest))) / (edges.trace() + 1e-12)};
}

}  // namespace

std::optional<ViewFit::Result> ViewFit::fit(algebra::TileEquations& tiles, const ViewMatrix& covariance,
                                            double pixel) {
  ViewMatrix spread = kPriorInflation * covariance;
  spread.diagonal().array() += square(kPriorFloor * pixel);
  const ViewMatrix prior = Cholesky(spread).inverse();
  Refined best = refine(tiles, ViewVector::Zero(), prior);
  const float sighted = best.tally.sighted;
  if (sighted < kFewestTiles) return std::nullopt;

  const auto surprise = [&](const Refined& one) { return one.error.dot(times(prior, one.error)); };
  const bool is_expected = best.tally.inliers >= kFewestTiles && surprise(best) < kThreeSigmas;
  if (best.tally.inliers < kClearMajority * sighted) {
    const Refined other =
        refine(tiles, search_.search(tiles.fetch_equations(), best.error, prior, spread), prior);
    // Were only the prediction wrong, the tiles that agree with it would agree with the other view too.
    const bool has_two_motions = watches_ && is_expected &&
                                 best.tally.inliers + other.tally.inliers <= sighted &&
                                 surprise(other) > kFourSigmas;
    has_intruder_ = has_intruder_ || has_two_motions;
    best = has_two_motions ? refine(tiles, best.error, prior) : other;
  } else if (is_expected && 4.0 * best.tally.inliers > tile_count_) {
    has_intruder_ = false;
  }
  const algebra::Tally& tally = best.tally;
  if (tally.inliers < kFewestTiles || (has_intruder_ && surprise(best) > kThreeSigmas)) return std::nullopt;
  learn_scatter(tally);
  return Result{best.error,
                best.information,
                times(prior, best.error),
                static_cast<int>(tally.inliers),
                tally.brightness_ratios / tally.inliers,
                grain_of(tally.edges)};
}

ViewFit::Refined ViewFit::refine(algebra::TileEquations& tiles, const ViewVector& start,
                                 const ViewMatrix& prior) {
  Refined result{start, ViewMatrix::Zero()};
  // The first pass is lenient, since its start is only a guess.
  for (const float gate : {4 * kThreeSigmas, kThreeSigmas}) {
    const auto& [products, tally] =
        tiles.weigh_tiles({array_of<float, kViewSize>(result.error), gate, kMedianMisfit});
    for (int i = 0; i < kViewSize; ++i) {
      for (int j = 0; j <= i; ++j) result.information(i, j) = result.information(j, i) = products[i][j];
    }
    result.tally = tally;
    result.error = Cholesky<kViewSize>(result.information + prior).solve(ViewVector(products.back().data()));
  }
  return result;
}

void ViewFit::learn_scatter(const algebra::Tally& tally) {
  constexpr double kShare = 0.05;
  constexpr double kLeastScatter = 0.25;
  // Misfits of two dimensions are distributed exponentially, so the share beyond a bound gives their median.
  const double beyond = (tally.inliers - tally.close + 0.5) / (tally.inliers + 1);
  const double median_ratio = -std::numbers::ln2 / std::log(beyond);
  scatter_ = std::clamp<double>(
      scatter_ * (1 + kShare * (std::min<double>(median_ratio, kThreeSigmas / kMedianMisfit) - 1)),
      kLeastScatter, kFourSigmas);
}

}  // namespace nadir::observers
