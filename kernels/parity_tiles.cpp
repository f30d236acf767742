#include <algorithm>
#include <cmath>
#include <cstddef>
#include <random>

#include "kernels/parity.hpp"

namespace nadir::kernels::parity {
namespace {

using algebra::kViewSize;

/// Each field is held to a share of its largest value, so that a tile near zero is not judged by its
/// rounding. One tile in fifty may differ, since rounding decides whether an alignment's step at the bound is
/// the last. The fields from `first_rough` on depend on a small residual, and so are less exact than a place.
template <typename Item>
bool are_alike(const Batch<Item>* ours, const Batch<Item>* right, int count, std::size_t first_rough = 0) {
  for (std::size_t field = 0; field < Batch<Item>::kFields; ++field) {
    const float share = field < first_rough ? 0.002F : 0.05F;
    const auto at = [&](const Batch<Item>* batches, int tile) {
      return batches[tile / algebra::kBatchSize].fields[field][tile % algebra::kBatchSize];
    };
    float largest = 0;
    for (int tile = 0; tile < count; ++tile) largest = std::max(largest, std::abs(at(right, tile)));
    int odd = 0;
    for (int tile = 0; tile < count; ++tile)
      odd += std::abs(at(ours, tile) - at(right, tile)) <= share * largest ? 0 : 1;
    if (odd > count / 50) return false;
  }
  return true;
}

/// Each sum is held to a share of its Cauchy-Schwarz bound, in which the residuals' part is under the gate.
bool are_alike(const algebra::NormalEquations& ours, const algebra::NormalEquations& right, double gate) {
  const algebra::Tally& tally = right.tally;
  for (int i = 0; i <= kViewSize; ++i) {
    const double squares = i < kViewSize ? right.products[i][i] : gate * tally.inliers;
    for (int j = 0; j <= i && j < kViewSize; ++j) {
      if (!(std::abs(ours.products[i][j] - right.products[i][j]) <=
            1e-5 * std::sqrt(squares * right.products[j][j])))
        return false;
    }
  }
  Batch<algebra::Tally> a;
  Batch<algebra::Tally> b;
  a.set(0, ours.tally);
  b.set(0, tally);
  return std::ranges::equal(a.fields, b.fields, [&](const auto& one, const auto& other) {
    return std::abs(one[0] - other[0]) <= 1e-4F * tally.sighted;
  });
}

}  // namespace

void describe_tiles(Backend& backend, std::span<const Corner> corners) {
  const Layout& layout = backend.layout();
  const TileMemory& memory = backend.tile_memory();
  std::minstd_rand random(static_cast<unsigned>(corners.size()));
  const auto up_to = [&](float most) { return most * (static_cast<float>(random() % 201) / 100 - 1); };
  for (int tile = 0; tile < std::ssize(corners); ++tile) {
    const Point centre = layout.grid.centre_of(corners[tile]);
    KeyTile key{(Pair{centre.x, centre.y} - pixel_of(layout.pinhole, {})) * (1 / layout.pinhole.focal),
                {up_to(0.01F), up_to(0.01F)},
                {.mean = up_to(0.02F), .variance = algebra::squared(0.02F + up_to(0.01F))}};
    for (float& loading : key.prior.loadings) loading = up_to(1);
    set_item(memory.keys, tile, key);
    set_item(memory.outcomes, tile, {.relief = algebra::relief_from(key.prior, tile % 3 != 0, true)});
    memory.is_free[tile] = algebra::flag(tile % 7 != 3);
  }
}

std::string compare_tile_stages(Backend& tested, Backend& oracle) {
  const int count = oracle.layout().grid.count();
  const float pixel = 1 / oracle.layout().pinhole.focal;
  // The frame has moved by 0.8 and 0.6 pixels.
  const Forecast forecast{.homography = {{1, 0, 0.6F * pixel}, {0, 1, 0.7F * pixel}},
                          .inverse = {{1, 0, -0.6F * pixel}, {0, 1, -0.7F * pixel}},
                          .epipole = Triple{4, -3, 2} * pixel,
                          .optics = Triple{1, 0.2F, -0.3F} * pixel,
                          .shape = {0.001F, -0.002F},
                          .key_normal = {0.1F, -0.2F, 0.97F},
                          .rate = {0.02F, -0.01F, 0.03F},
                          .divergence = {0.03F, 0.01F, -0.02F},
                          .shutter = {{0.01F, 0.9F, 0.1F}},
                          .scatter = 2};
  const algebra::Weighing how{{0, 0, 0.1F * pixel}, kFourSigmas, 2};
  const algebra::ViewError view{{0, 0, 0.2F * pixel, 0, 0, -0.1F * pixel}, forecast.shape};
  for (Backend* backend : {&tested, &oracle}) {
    backend->find_tiles(forecast);
    backend->conclude_tiles({view, view, forecast.epipole, forecast.key_normal});
  }
  if (oracle.weigh_tiles(how).tally.inliers == 0)
    return "the reference has no inlier, so nothing is compared";

  const std::span equations = tested.fetch_equations();
  if (!are_alike(tested.tile_memory().places, oracle.tile_memory().places, count,
                 offsetof(Place, texture) / sizeof(float)))
    return "the tiles' places differ";
  if (!are_alike(equations.data(), oracle.fetch_equations().data(), count))
    return "the tiles' equations differ";
  if (!are_alike(tested.tile_memory().outcomes, oracle.tile_memory().outcomes, count))
    return "the tiles' outcomes differ";
  const std::span is_free(tested.tile_memory().is_free, equations.size() * algebra::kBatchSize);
  return are_alike(tested.weigh_tiles(how), algebra::sum_equations(equations, is_free, how), how.gate)
             ? ""
             : "the normal equations differ";
}

}  // namespace nadir::kernels::parity
