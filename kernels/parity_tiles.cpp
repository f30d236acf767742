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
/// the last.
template <typename Item>
bool are_alike(const Batch<Item>* ours, const Batch<Item>* right, int count,
               float share = kInformationTolerance) {
  for (std::size_t field = 0; field < Batch<Item>::kFields; ++field) {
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

/// No tile adds more than one to a field.
bool are_alike(const Census& ours, const Census& right, int count) {
  Batch<Census> both;
  both.set(0, ours);
  both.set(1, right);
  const int odd = count / 50;
  return std::ranges::all_of(both.fields, [&](const auto& field) {
    return std::abs(field[0] - field[1]) <= 0.01F * field[1] + 1e-6F + static_cast<float>(odd);
  });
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

std::vector<Batch<KeyTile>> keys_for(const Layout& layout, std::span<const Corner> corners) {
  std::vector<Batch<KeyTile>> keys(algebra::batches_for(layout.grid.count()));
  std::minstd_rand random(static_cast<unsigned>(corners.size()));
  const auto up_to = [&](float most) { return most * (static_cast<float>(random() % 201) / 100 - 1); };
  for (int tile = 0; tile < std::ssize(corners); ++tile) {
    const Point centre = layout.grid.centre_of(corners[tile]);
    KeyTile key{(Pair{centre.x, centre.y} - pixel_of(layout.pinhole, {})) * (1 / layout.pinhole.focal),
                {up_to(0.01F), up_to(0.01F)},
                {.mean = up_to(0.02F), .variance = algebra::squared(0.02F + up_to(0.01F))},
                algebra::flag(tile % 3 != 0),
                1};
    for (float& loading : key.prior.loadings) loading = up_to(1);
    set_item(keys.data(), tile, key);
  }
  return keys;
}

void make_keyframe(Backend& backend, std::span<const Corner> corners) {
  backend.set_keys(keys_for(backend.layout(), corners));
  backend.keep_as_keyframe(corners);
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
  const auto conclude = [&](Backend& backend) {
    backend.find_tiles(forecast);
    const float doubt = algebra::squared(0.1F * pixel);
    return backend.conclude_tiles(
        {view, view, forecast.epipole, {2 * doubt, {}, doubt}, forecast.key_normal});
  };
  const Census census = conclude(tested);
  const Census right_census = conclude(oracle);
  if (oracle.weigh_tiles(how).tally.inliers == 0)
    return "the reference has no inlier, so nothing is compared";

  const std::span equations = tested.fetch_equations();
  const TileStates ours = tested.fetch_tiles();
  const TileStates right = oracle.fetch_tiles();
  if (!are_alike(ours.places, right.places, count, 0.002F)) return "the tiles' places differ";
  if (!are_alike(equations.data(), oracle.fetch_equations().data(), count))
    return "the tiles' equations differ";
  if (!are_alike(ours.sightings, right.sightings, count) || !are_alike(ours.outcomes, right.outcomes, count))
    return "the tiles' outcomes differ";
  if (!are_alike(census, right_census, count)) return "the tiles' census differs";
  return are_alike(tested.weigh_tiles(how), algebra::sum_equations(equations, how), how.gate)
             ? ""
             : "the normal equations differ";
}

std::string compare_screening(Backend& tested, Backend& oracle) {
  const Layout& layout = oracle.layout();
  const int count = layout.grid.count();
  // The user masks the pixels of one column, one cell in nine is fixed, and the lowest tiles stay.
  std::vector<int> counts(Mask::table_size(layout.size()));
  for (int i = 0; i < std::ssize(counts); ++i)
    counts[i] = i % (layout.size().width + 1) > layout.size().width - 12 ? i / (layout.size().width + 1) : 0;
  const std::array<std::uint8_t, 9> fixed{1};
  const Mask mask{counts.data(), fixed.data(), {3, 3}, static_cast<float>(layout.size().height) / 5, false};
  const int lowest = layout.grid.corner(count - 1).y;
  const Frame frame(layout, [&](double x, double y) { return waves(y < lowest - 2 ? x - 1.2 : x, y); });
  const auto screen = [&](Backend& backend) {
    backend.prepare(frame.view());
    const int plane = backend.gain_products({.choice = {.only_plane = true}}).pixels;
    backend.set_mask(mask);
    backend.find_tiles({});
    const float sighted = backend.weigh_tiles({}).tally.sighted;
    const std::array result{plane / algebra::squared(layout.grid.side), static_cast<int>(sighted),
                            static_cast<int>(backend.conclude_tiles({}).masked),
                            backend.gain_products({}).pixels / algebra::squared(layout.grid.side)};
    backend.set_mask({});
    return result;
  };
  // As above one tile in fifty may differ, and it straddles four cells.
  const auto is_near = [&](int ours, int right) { return std::abs(ours - right) <= 4 * (count / 50); };
  return std::ranges::equal(screen(tested), screen(oracle), is_near) ? ""
                                                                     : "other tiles are masked or chosen";
}

}  // namespace nadir::kernels::parity
