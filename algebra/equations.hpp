#pragma once

// What the tiles say of the view's error: two equations each, and their weighted sums.

#include <cmath>
#include <span>

#include "algebra/batch.hpp"
#include "algebra/relief.hpp"

namespace nadir::algebra {

/// The coefficients of the view's error, and last the residual. It is scaled to unit variance.
using Equation = std::array<float, kViewSize + 1>;

/// One tile's. They are all zero for a tile that was not sighted.
struct Equations {
  Equation first{};
  Equation second{};
  // To be summed with them.
  float is_sighted = 0;  ///< a flag, which a masked tile lacks
  float brightness_ratio = 0;
  Symmetric<float> edges;  ///< the sighting's information, with a trace of one
};

NADIR_HOST_DEVICE inline Equations equations_of(const Sighting<float>& sighting, const ReliefPrior& prior,
                                                Triple<float> epipole,
                                                const std::array<float, kShapeSize>& shape) {
  const SightingModel model(sighting, epipole);
  const Pair d_relief = model.d_relief();
  const Pair residual = model.residual() - d_relief * (prior.at(shape) - sighting.relief);
  // An uncertain relief frees the tile along its epipolar line. This form of that takes no differences.
  const auto [xx, xy, yy] = sighting.information;
  const float determinant = at_least(xx * yy - xy * xy, 0.0F);
  const float kept = 1 / (1 + prior.variance * at_least(d_relief.dot(sighting.information * d_relief), 0.0F));
  const float across = prior.variance * determinant;
  const Symmetric freed =
      Symmetric<float>{xx + across * d_relief.y * d_relief.y, xy - across * d_relief.x * d_relief.y,
                       yy + across * d_relief.x * d_relief.x} *
      kept;
  // Its symmetric root.
  const float shift = sqrtf(determinant * kept);
  const float scale = 1 / sqrtf(freed.trace() + 2 * shift + 1e-12F);

  const auto along = [&](Pair<float> direction) {
    const SightingModel<float>::Error d_view = model.d_view(direction);
    Equation equation{};
    NADIR_UNROLL
    for (int i = 0; i < kShape; ++i) equation[i] = d_view[i];
    NADIR_UNROLL
    for (int i = 0; i < kShapeSize; ++i) equation[kShape + i] = direction.dot(d_relief) * prior.loadings[i];
    equation[kViewSize] = direction.dot(residual);
    return equation;
  };
  return {.first = along(Pair<float>{freed.xx + shift, freed.xy} * scale),
          .second = along(Pair<float>{freed.xy, freed.yy + shift} * scale),
          .edges = sighting.information * (1 / (xx + yy + 1e-12F))};
}

/// The squared residual of both under a view's error.
NADIR_HOST_DEVICE inline float misfit_of(const Equations& tile, const std::array<float, kViewSize>& error) {
  return squared(tile.first[kViewSize] - dot(error, tile.first)) +
         squared(tile.second[kViewSize] - dot(error, tile.second));
}

/// Weights fall with a tile's misfit under `error`, and are zero beyond the gate.
struct Weighing {
  std::array<float, kViewSize> error{};
  float gate = kThreeSigmas;
  float usual_misfit = 0;
};

/// Counts and sums, of one tile or of all.
struct Tally {
  float sighted = 0;
  float inliers = 0;
  // Of the inliers.
  float close = 0;  ///< those within the usual misfit
  float brightness_ratios = 0;
  Symmetric<float> edges;  ///< each counts the same, however sharp it is
};

struct Weight {
  float root = 0;
  Tally tally;
};

NADIR_HOST_DEVICE inline Weight weigh(const Equations& tile, const Weighing& how) {
  const float misfit = misfit_of(tile, how.error);
  const float sighted = tile.is_sighted;
  const float inlier = misfit < how.gate ? sighted : 0;
  return {inlier * sqrtf(how.gate / (how.gate + 2 * at_least(misfit, 0.0F))),
          {sighted, inlier, misfit < how.usual_misfit ? inlier : 0, inlier * tile.brightness_ratio,
           tile.edges * inlier}};
}

/// Sums of products in double precision, since in single their rounding would pass for information about
/// what no tile shows.
struct NormalEquations {
  /// Row i has the products of an Equation's element i with its coefficients up to the i-th.
  std::array<std::array<double, kViewSize>, kViewSize + 1> products{};
  Tally tally;
};

/// The tiles of one frame, wherever they are kept.
class TileEquations {
 public:
  TileEquations() = default;
  TileEquations(const TileEquations&) = delete;
  TileEquations(TileEquations&&) = delete;
  TileEquations& operator=(const TileEquations&) = delete;
  TileEquations& operator=(TileEquations&&) = delete;
  virtual ~TileEquations() = default;

  virtual const NormalEquations& weigh_tiles(const Weighing& how) = 0;
  /// For a search among them, when the prediction has failed.
  virtual std::span<const Batch<Equations>> fetch_equations() = 0;
};

/// The plain way, which the quick ones are held to.
inline NormalEquations sum_equations(std::span<const Batch<Equations>> tiles, const Weighing& how) {
  NormalEquations sums;
  Batch<Tally> total;
  for (int index = 0; index < kBatchSize * std::ssize(tiles); ++index) {
    const Equations tile = item_at(tiles.data(), index);
    const Weight weight = weigh(tile, how);
    total.set(1, weight.tally);
    for (auto& field : total.fields) field[0] += field[1];
    for (const Equation& equation : {tile.first, tile.second}) {
      for (int i = 0; i <= kViewSize; ++i) {
        for (int j = 0; j <= i && j < kViewSize; ++j)
          sums.products[i][j] += double{weight.root * equation[i]} * double{weight.root * equation[j]};
      }
    }
  }
  sums.tally = total.get(0);
  return sums;
}

}  // namespace nadir::algebra
