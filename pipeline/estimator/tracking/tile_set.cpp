#include "pipeline/estimator/tracking/tile_set.hpp"

#include <algorithm>
#include <cmath>

#include "observers/scene/reference_plane.hpp"

namespace nadir::pipeline {

std::vector<TileOutline> outlines_of(std::span<const Tile> tiles, const WorkingCamera& camera) {
  const double half = camera.grid().half() * camera.pixel();
  const std::array<Vector2, 4> corners{{{-half, -half}, {half, -half}, {half, half}, {-half, half}}};
  // Far outside the view a lens's polynomial folds back into it.
  const Vector2 bounds = -1.1 * camera.normalised({0, 0});

  std::vector<TileOutline> outlines;
  for (const Tile& tile : tiles) {
    if (tile.id == 0 || !(tile.seen.array().abs() < bounds.array()).all()) continue;
    TileOutline& outline = outlines.emplace_back();
    if (tile.found) outline.kind = tile.on_plane ? TileOutline::Kind::kPlane : TileOutline::Kind::kStructure;
    for (std::size_t i = 0; i < corners.size(); ++i)
      outline.corners[i] = camera.real().project(tile.seen + corners[i]);
  }
  return outlines;
}

TileSet::TileSet(const WorkingCamera& camera, kernels::Backend& backend)
    : camera_(&camera),
      backend_(&backend),
      tiles_(camera.layout().grid.count()),
      corners_(tiles_.size()),
      depths_(tiles_.size()),
      ground_(camera.layout().grid.count()),
      factors_(camera.layout().grid.count()),
      nearest_(camera.layout().grid) {
  survivors_.reserve(tiles_.size());
  origins_.reserve(tiles_.size());
}

void TileSet::read_outcomes() {
  const kernels::TileMemory& memory = backend_->tile_memory();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const kernels::Place place = item_at(memory.places, i);
    const kernels::Outcome outcome = item_at(memory.outcomes, i);
    Tile& tile = tiles_[i];
    tile.relief = outcome.relief.value;
    tile.on_plane = outcome.relief.on_plane > 0;
    tile.found = outcome.is_found > 0;
    tile.seen = observers::vector_of(place.seen);
    tile.bearing = observers::vector_of(place.bearing);
    tile.is_in_view = place.is_inside * memory.is_free[i] > 0;
    tile.texture = place.texture;
  }
}

observers::ReliefPrior TileSet::prior_of(int tile, const algebra::Relief& relief) const {
  observers::ReliefPrior prior = priors_[tile];
  prior.variance += relief.released_variance;
  return prior;
}

bool TileSet::has_much_to_learn(const observers::DepthTransfer& transfer) const {
  constexpr double kLargeGain = 16;
  constexpr int kEnoughTiles = 32;
  const auto count = static_cast<int>(tiles_.size());
  int votes = 0;
  for (int i = 0; i < count; i += 1 + count / kEnoughTiles) {
    if (!tiles_[i].found) continue;
    const kernels::Outcome outcome = item_at(backend_->tile_memory().outcomes, i);
    const double gain =
        transfer.gain_of(observers::in_doubles(outcome.sighting), prior_of(i, outcome.relief).variance);
    votes += gain > kLargeGain ? 1 : -1;
  }
  return votes > 0;
}

observers::Handover TileSet::hand_over(const observers::View& predicted, const observers::ViewBelief& belief,
                                       const observers::ViewMatrix& covariance) {
  const observers::DepthTransfer transfer(predicted, belief, covariance);
  survivors_.clear();
  origins_.clear();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const Tile& tile = tiles_[i];
    const kernels::Outcome outcome = item_at(backend_->tile_memory().outcomes, i);
    if (!tile.found || outcome.sighting.information.trace() == 0) continue;
    if (const std::optional<observers::Depth> depth =
            transfer.transfer(prior_of(i, outcome.relief), tile.on_plane,
                              observers::in_doubles(outcome.sighting), tile.bearing)) {
      survivors_.push_back(*depth);
      origins_.push_back({tile.id, i, tile.seen});
    }
  }

  observers::CameraFlow flow = belief.flow;
  const observers::PlaneStep plane = observers::refit_plane(survivors_, flow.normal);
  flow.divergence *= (flow.normal + plane.step).norm();
  flow.normal = (flow.normal + plane.step).normalized();
  const auto lost = std::ranges::count_if(
      tiles_, [](const Tile& tile) { return tile.is_new && tile.is_in_view && !tile.found; });
  ground_.learn(survivors_, flow.normal, static_cast<int>(lost),
                belief.view.epipole.cross(belief.key_normal).norm());
  for (observers::Depth& depth : survivors_)
    depth = ground_.surer_of(depth, flow.normal.dot(depth.point.homogeneous()));
  lay_out(belief.view, flow.normal);

  observers::Handover handover{belief.view, plane.step, plane.d_view};
  priors_ = factors_.reduce(depths_, covariance, handover);
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    Tile& tile = tiles_[i];
    tile.relief = priors_[i].mean;
    tile.on_plane = depths_[i].on_plane;
    set_item(backend_->tile_memory().outcomes, i,
             {.relief = algebra::relief_from(priors_[i].in_floats(), tile.on_plane, !tile.is_new)});
  }
  set_skews(flow);
  backend_->keep_as_keyframe(corners_);
  handover.scale_drift = ground_.scale_drift(belief.view.epipole.norm());
  if (survivors_.empty()) handover.unseen_ground = std::min(belief.view.epipole.norm(), 1.0);
  return handover;
}

void TileSet::lay_out(const observers::View& view, const Vector3& normal) {
  const kernels::Layout& layout = camera_->layout();
  for (Tile& tile : tiles_) tile.found = false;
  nearest_.clear();
  for (int i = 0; i < std::ssize(survivors_); ++i) {
    const auto& [id, index, seen] = origins_[i];
    const kernels::Point centre = camera_->to_pixel(seen);
    nearest_.add(i, centre);
    const int cell = layout.grid.tile_at(centre);
    if (cell < 0) continue;
    const kernels::Corner corner{static_cast<int>(std::lround(centre.x - layout.grid.half())),
                                 static_cast<int>(std::lround(centre.y - layout.grid.half()))};
    const bool is_best = !tiles_[cell].found || survivors_[i].variance < depths_[cell].variance;
    if (!layout.holds(corner) || !is_best) continue;
    tiles_[cell] = {.id = id, .earlier_index = index, .corner = corner, .point = seen, .found = true};
    depths_[cell] = survivors_[i];
  }
  nearest_.spread();
  for (int cell = 0; cell < layout.grid.count(); ++cell) {
    Tile& tile = tiles_[cell];
    if (!tile.found) {
      const kernels::Corner corner = layout.grid.corner(cell);
      const Vector2 point = camera_->normalised(layout.grid.centre_of(corner));
      tile = {.id = ++last_id_,
              .earlier_index = cell,
              .corner = corner,
              .point = point,
              .found = true,
              .is_new = true};
      const Vector2 bearing = point - observers::vector_of(algebra::skew_of(observers::pair_of(point), {}) *
                                                           observers::triple_of(view.optics));
      const int nearest = nearest_.of(cell);
      depths_[cell] = ground_.expect(bearing, normal.dot(bearing.homogeneous()),
                                     nearest < 0 ? nullptr : &survivors_[nearest]);
    }
    tile.seen = tile.point;
    tile.bearing = depths_[cell].point;
    corners_[cell] = tile.corner;
  }
}

void TileSet::set_skews(const observers::CameraFlow& flow) {
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const kernels::Pair point = observers::pair_of<float>(tiles_[i].point);
    const kernels::Pair velocity = observers::pair_of<float>(flow.at(tiles_[i].point, tiles_[i].relief));
    set_item(backend_->tile_memory().keys, i,
             {point, velocity * camera_->shutter().moment_of(point), priors_[i].in_floats()});
  }
}

}  // namespace nadir::pipeline
