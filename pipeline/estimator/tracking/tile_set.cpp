#include "pipeline/estimator/tracking/tile_set.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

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
      keys_(algebra::batches_for(camera.layout().grid.count())),
      corners_(tiles_.size()),
      depths_(tiles_.size()),
      ground_(camera.layout().grid.count()),
      factors_(camera.layout().grid.count()),
      nearest_(camera.layout().grid) {
  survivors_.reserve(tiles_.size());
  origins_.reserve(tiles_.size());
}

std::span<const Tile> TileSet::tiles() const {
  const std::scoped_lock lock(mutex_);
  if (is_behind_) fetch();
  return tiles_;
}

kernels::TileStates TileSet::fetch() const {
  is_behind_ = false;
  const kernels::TileStates states = backend_->fetch_tiles();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const kernels::Place place = item_at(states.places, i);
    const kernels::Outcome outcome = item_at(states.outcomes, i);
    Tile& tile = tiles_[i];
    tile.relief = outcome.relief.value;
    tile.on_plane = outcome.relief.on_plane > 0;
    tile.found = outcome.is_found > 0;
    tile.seen = observers::vector_of(place.seen);
    tile.bearing = observers::vector_of(place.bearing);
    tile.is_in_view = place.is_inside > place.is_masked;
  }
  return states;
}

void TileSet::lose_all() {
  // Even if they were fetched before, so that looking at them changes nothing.
  if (std::exchange(has_sightings_, false)) fetch();
  for (Tile& tile : tiles_) tile.found = false;
}

observers::Handover TileSet::hand_over(const observers::View& predicted, const observers::ViewBelief& belief,
                                       const observers::ViewMatrix& covariance) {
  const observers::DepthTransfer transfer(predicted, belief, covariance);
  const kernels::TileStates states = std::exchange(has_sightings_, false) ? fetch() : kernels::TileStates();
  survivors_.clear();
  origins_.clear();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const Tile& tile = tiles_[i];
    if (!tile.found) continue;
    const algebra::Sighting<float> sighting = item_at(states.sightings, i);
    if (sighting.information.trace() == 0) continue;
    observers::ReliefPrior prior = priors_[i];
    prior.variance += item_at(states.outcomes, i).relief.released_variance;
    if (const std::optional<observers::Depth> depth =
            transfer.transfer(prior, tile.on_plane, observers::in_doubles(sighting), tile.bearing)) {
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
  }
  set_skews(flow);
  backend_->keep_as_keyframe(corners_);
  handover.scale_drift = ground_.scale_drift(belief.view.epipole.norm());
  handover.creep = ground_.creep(belief.view.epipole.norm());
  if (survivors_.empty())
    handover.unseen_ground = std::min(belief.view.epipole.cross(belief.key_normal).norm(), 1.0);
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
  if (is_behind_) fetch();
  for (int i = 0; i < std::ssize(tiles_); ++i) {
    const kernels::Pair point = observers::pair_of<float>(tiles_[i].point);
    const kernels::Pair velocity = observers::pair_of<float>(flow.at(tiles_[i].point, tiles_[i].relief));
    set_item(keys_.data(), i,
             {point, velocity * camera_->shutter().moment_of(point), priors_[i].in_floats(),
              algebra::flag(tiles_[i].on_plane), algebra::flag(!tiles_[i].is_new)});
  }
  backend_->set_keys(keys_);
}

}  // namespace nadir::pipeline
