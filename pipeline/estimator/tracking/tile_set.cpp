#include "pipeline/estimator/tracking/tile_set.hpp"

#include <algorithm>
#include <cmath>

namespace nadir::pipeline {
namespace {

/// With this share of the tiles on the plane, a new one is taken to be on it too until it shows otherwise.
constexpr double kFlatShare = 0.8;
/// A guess of inverse depth is never surer than for a point at this many times the plane's distance.
constexpr double kFarthestGuess = 3;

// How the plane may change, per image's worth of new ground.
constexpr double kDistanceSigma = 0.003;  // relative
constexpr double kNormalSigma = 0.005;    // rad

constexpr double kRoughSigma = 0.02;  // both, where no tile is on the plane
/// Over uneven ground the tiles carry the scale, as well as their own depths are known, but to this at worst.
constexpr double kVagueSigma = 0.1;

}  // namespace

std::vector<TileOutline> outlines_of(std::span<const Tile> tiles, const WorkingCamera& camera) {
  const double half = kHalfTile * camera.pixel();
  const std::array<Vector2, 4> corners{{{-half, -half}, {half, -half}, {half, half}, {-half, half}}};
  // Far outside the view a lens's polynomial folds back into it.
  const Vector2 bounds = -1.1 * camera.normalised({0, 0});

  std::vector<TileOutline> outlines;
  for (const Tile& tile : tiles) {
    if (tile.id == 0 || !(tile.seen.array().abs() < bounds.array()).all()) continue;
    TileOutline& outline = outlines.emplace_back();
    if (tile.found)
      outline.kind = tile.relief.on_plane() ? TileOutline::Kind::kPlane : TileOutline::Kind::kStructure;
    for (std::size_t i = 0; i < corners.size(); ++i)
      outline.corners[i] = camera.real().project(tile.seen + corners[i]);
  }
  return outlines;
}

TileSet::TileSet(const WorkingCamera& camera, parallel::Workers& workers)
    : camera_(&camera),
      workers_(&workers),
      tiles_(camera.layout().grid.count()),
      corners_(tiles_.size()),
      nearest_(camera.layout().grid) {
  survivors_.reserve(tiles_.size());
  origins_.reserve(tiles_.size());
}

observers::PlaneChange TileSet::hand_over(const observers::ViewBelief& belief) {
  survivors_.clear();
  origins_.clear();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const Tile& tile = tiles_[i];
    const double depth = belief.view.homography.row(2).dot(tile.point.homogeneous() -
                                                           tile.relief.estimate() * belief.view.epipole);
    if (!tile.found || depth <= 0) continue;
    survivors_.push_back({tile.seen, tile.relief});
    origins_.push_back({tile.id, i});
    survivors_.back().relief.rebase(0, 1 / depth);
  }

  observers::CameraFlow flow = belief.flow;
  const observers::PlaneChoice choice = observers::choose_plane(survivors_, flow.normal);
  if (!choice.step.isZero()) {
    const double scale = (flow.normal + choice.step).norm();
    flow.normal = (flow.normal + choice.step) / scale;
    flow.divergence *= scale;
    for (auto& [point, relief] : survivors_) {
      relief.rebase(choice.step.dot(point.homogeneous()), 1 / scale);
      relief.classify(flow.normal.dot(point.homogeneous()));
    }
  }

  const auto count = static_cast<double>(survivors_.size());
  const auto on_plane =
      std::ranges::count_if(survivors_, [](const auto& tile) { return tile.relief.on_plane(); });
  const double flat_share = survivors_.empty() ? 1 : static_cast<double>(on_plane) / count;
  lay_out(flow, flat_share >= kFlatShare);

  const double new_ground = std::min(belief.view.epipole.norm(), 1.0);
  const double rough = square(kRoughSigma * (1 - flat_share));
  double vagueness = 0;
  for (const auto& [point, relief] : survivors_)
    vagueness += std::min(relief.variance(), square(kVagueSigma)) / count;
  const double uneven = rough + vagueness * (1 - flat_share);

  return {choice.step, choice.variance + new_ground * (square(kDistanceSigma) + uneven),
          choice.variance + new_ground * (square(kNormalSigma) + rough), survivors_.empty() ? new_ground : 0};
}

observers::Relief TileSet::guess_relief(int cell, const Vector2& point, const Vector3& normal,
                                        bool flat) const {
  const int nearest = nearest_.of(cell);
  const double plane = normal.dot(point.homogeneous());
  const bool on_plane = nearest < 0 || (flat && survivors_[nearest].relief.on_plane());
  const double guess = on_plane ? 0 : std::max(survivors_[nearest].relief.assumed(), -plane);
  return {guess, std::max({plane + guess, plane, 1 / kFarthestGuess}), on_plane};
}

void TileSet::lay_out(const observers::CameraFlow& flow, bool flat) {
  const kernels::Layout& layout = camera_->layout();
  for (Tile& tile : tiles_) tile.found = false;
  nearest_.clear();
  for (int i = 0; i < std::ssize(survivors_); ++i) {
    const auto& [point, relief] = survivors_[i];
    const kernels::Point centre = camera_->to_pixel(point);
    nearest_.add(i, centre);
    const int cell = layout.grid.tile_at(centre);
    if (cell < 0) continue;
    const kernels::Corner corner{static_cast<int>(std::lround(centre.x - kHalfTile)),
                                 static_cast<int>(std::lround(centre.y - kHalfTile))};
    const bool is_best = !tiles_[cell].found || relief.variance() < tiles_[cell].relief.variance();
    if (layout.holds(corner) && is_best)
      tiles_[cell] = {origins_[i].id, origins_[i].index, corner, point, Vector2::Zero(), relief, true, point};
  }
  nearest_.spread();
  for (int cell = 0; cell < layout.grid.count(); ++cell) {
    Tile& tile = tiles_[cell];
    if (!tile.found) {
      const kernels::Corner corner = layout.grid.corner(cell);
      const Vector2 point = camera_->normalised(centre_of(corner));
      tile = {++last_id_, cell, corner, point, Vector2::Zero(), guess_relief(cell, point, flow.normal, flat),
              true,       point};
    }
    corners_[cell] = tile.corner;
  }
  set_skews(flow);
}

void TileSet::set_skews(const observers::CameraFlow& flow) {
  workers_->for_tiles(static_cast<int>(tiles_.size()), [&](int i) {
    Tile& tile = tiles_[i];
    tile.skew = camera_->readout_share(tile.point) * flow.at(tile.point, tile.relief.assumed());
  });
}

}  // namespace nadir::pipeline
