#include "pipeline/estimator/tracking/tile_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

using observers::Sighting;
using observers::ViewMatrix;

constexpr double kReachOfLevel = 1.5;  // its own pixels
// See WorkingCamera::block_pixel.
constexpr double kRealignBeyond = 2;  // a tile warped this wrongly is also sheared
constexpr double kShiftFloor = 0.1;   // what interpolation and aliasing leave
constexpr double kLeastSlide = 0.3;   // of the median tile, for others to lag behind it
constexpr double kLaggingShare = 0.25;
constexpr double kUnboundedReach = 1e3;
/// Smoothing makes this many pixels share one sample of noise.
constexpr double kPixelsPerSample = 8;

/// 1/pixel^2
Matrix2 information_of(const kernels::TileAlignment& alignment, double floor) {
  const auto [xx, xy, yy] = alignment.information;
  // The floor scales both directions alike, or an edge would seem to be as well placed along itself.
  return Matrix2{{xx, xy}, {xy, yy}} / (kPixelsPerSample + square(floor) * (xx + yy) / 2);
}

}  // namespace

TileMatcher::TileMatcher(const TrackingParts& parts)
    : camera_(parts.camera),
      mask_(parts.mask),
      backend_(parts.backend),
      fit_(camera_->layout().grid.count()),
      searches_(camera_->layout().grid.count()),
      outcomes_(searches_.size()),
      sightings_(searches_.size()) {
  travels_.reserve(searches_.size());
}

std::optional<Match> TileMatcher::match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                                        const ViewMatrix& covariance, bool everywhere) {
  predicted_ = expected.view;
  std::optional<Match> match =
      match_once(tiles, expected, covariance, everywhere ? kUnboundedReach : 2 * corner_sigma(covariance));
  if (!match || corner_sigma(outer(error_)) < kRealignBeyond * camera_->block_pixel()) return match;
  predicted_ = match->measurement.view;
  return match_once(tiles, expected, covariance, 0);
}

std::optional<Match> TileMatcher::match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                             const ViewMatrix& covariance, double reach) {
  const auto count = static_cast<int>(tiles.size());
  const Matrix3 key_from_frame = predicted_.homography.inverse();
  const Plan plan = plan_for(reach);
  for (int i = 0; i < count; ++i) plan_search(tiles[i], i, belief, plan);
  alignments_ = backend_->align_tiles(searches_);

  for (int i = 0; i < count; ++i) {
    const kernels::Point centre = camera_->to_pixel(tiles[i].point);
    const kernels::Point shift = alignments_[i].shift;
    const kernels::Point place = searches_[i].frame_from_key(centre.x + shift.x, centre.y + shift.y);
    outcomes_[i].place = camera_->normalised(place);
    outcomes_[i].is_masked = mask_->covers(centre) || mask_->covers(place);
  }
  if (!mask_->is_learned()) mask_laggards(tiles);

  Match match;
  sighted_ = 0;
  for (int i = 0; i < count; ++i) {
    match.visible += alignments_[i].fit == kernels::TileFit::kOutside ? 0 : 1;
    match.masked += outcomes_[i].is_masked ? 1 : 0;
    const bool is_sighted = !outcomes_[i].is_masked && alignments_[i].fit == kernels::TileFit::kGood;
    outcomes_[i].sighting = is_sighted ? sighted_++ : -1;
    note_sighting(tiles[i], i, key_from_frame);
  }
  const auto fitted =
      fit_.fit(std::span(sightings_).first(sighted_), predicted_, covariance, camera_->block_pixel());
  if (!fitted) return std::nullopt;

  error_ = fitted->error;
  match.measurement = {predicted_.plus(error_), fitted->pull, fitted->information, fitted->grain};
  match.inliers = fitted->inliers;
  double ratios = 0;
  for (int i = 0; i < count; ++i) {
    if (outcomes_[i].sighting < 0 || !fit_.is_inlier(outcomes_[i].sighting)) continue;
    ratios += alignments_[i].brightness_ratio;
  }
  match.brightness_ratio = ratios / match.inliers;
  return match;
}

void TileMatcher::mask_laggards(std::span<const Tile> tiles) {
  const auto travel = [&](std::size_t i) -> Vector2 { return outcomes_[i].place - tiles[i].point; };
  // Only a sideways slide counts, since some ground keeps still in a climb or a yaw.
  Vector2 slide;
  for (const int axis : {0, 1}) {
    travels_.clear();
    for (std::size_t i = 0; i < tiles.size(); ++i) {
      if (alignments_[i].fit == kernels::TileFit::kGood) travels_.push_back(travel(i)[axis]);
    }
    if (travels_.empty()) return;
    slide[axis] = median_of(travels_);
  }
  if (slide.norm() < kLeastSlide * camera_->block_pixel()) return;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    if (travel(i).norm() < kLaggingShare * slide.norm()) outcomes_[i].is_masked = true;
  }
}

TileMatcher::Plan TileMatcher::plan_for(double reach) const {
  const auto& [focal, centre] = camera_->layout().pinhole;
  const auto lens = [&](double length) {
    return Matrix3{{length, 0, centre.x}, {0, length, centre.y}, {0, 0, 1}};
  };
  const double zoom = 1 / (1 - predicted_.optics[observers::optics::kFocal]);
  const Matrix3 frame_from_ray = times(lens(zoom * focal), predicted_.homography);
  const Matrix3 ray_from_key = lens(zoom * focal).inverse();
  return {reach,
          zoom,
          lens(focal),
          times(frame_from_ray, ray_from_key),
          transposed(ray_from_key),
          times(frame_from_ray, predicted_.epipole)};
}

int TileMatcher::level_for(double reach) const {
  const kernels::Layout& layout = camera_->layout();
  int level = layout.block_level;
  while (level + 1 < layout.level_count && reach > kReachOfLevel * (1 << level) * camera_->pixel()) ++level;
  return level;
}

[[gnu::flatten]] void TileMatcher::plan_search(const Tile& tile, int index,
                                               const observers::ViewBelief& belief, const Plan& plan) {
  const double relief = tile.relief.estimate();
  const Vector2 point = tile.point - tile.skew * predicted_.optics;
  const Vector3 in_frame =
      times(predicted_.homography, Vector3(point.homogeneous() - relief * predicted_.epipole));
  const Vector2 bearing = in_frame.hnormalized();
  const double zoom = plan.zoom;
  Outcome& outcome = outcomes_[index];
  outcome.flow = belief.flow.at(bearing, relief / in_frame.z());
  outcome.moment = camera_->moment_of(zoom * bearing);
  outcome.expected =
      bearing + WorkingCamera::skew_of(zoom * bearing, outcome.moment * outcome.flow) * predicted_.optics;

  // A tile off the plane is taken to face the camera.
  const Vector2 slope = tile.relief.on_plane() ? Vector2::Zero() : Vector2(-belief.key_normal.head<2>());
  const Vector3 surface(slope.x(), slope.y(), relief - slope.dot(point));
  const Matrix3 warp =
      plan.frame_from_key - times_transposed(plan.epipole, times(plan.key_from_surface, surface));
  // The rest of the optics only moves the tile.
  const Vector3 centre =
      times(warp, Vector3(times(plan.pixel_from_point, Vector3(tile.point.homogeneous()))));
  const Vector2 move =
      times(plan.pixel_from_point, Vector3(outcome.expected.homogeneous())).head<2>() - centre.hnormalized();
  kernels::TileSearch& search = searches_[index];
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 3; ++i)
      search.frame_from_key.m[3 * i + j] =
          static_cast<float>(warp(i, j) + (i < 2 ? move[i] * warp(2, j) : 0));
  }

  const double parallax_sigma = std::sqrt(tile.relief.search_variance()) * predicted_.epipole.norm();
  search.coarsest_level = level_for(plan.reach + 2 * parallax_sigma);
}

[[gnu::flatten]] void TileMatcher::note_sighting(const Tile& tile, int index, const Matrix3& key_from_frame) {
  Outcome& outcome = outcomes_[index];
  const observers::Skew skew = camera_->skew_at(outcome.place, outcome.flow);
  outcome.bearing = outcome.place - skew * predicted_.optics;
  if (outcome.sighting < 0) return;
  const Matrix2 information =
      information_of(alignments_[index], kShiftFloor * camera_->block_pixel() / camera_->pixel());

  const Vector3 ray = key_from_frame * outcome.bearing.homogeneous();
  const Vector2 seen = ray.hnormalized();
  const Matrix2 d_seen =
      (key_from_frame.topLeftCorner<2, 2>() - seen * key_from_frame.block<1, 2>(2, 0)) / ray.z();
  const Vector3 key_ray = tile.point.homogeneous() - tile.relief.estimate() * predicted_.epipole;
  // At the expected place, since noise in a derivative would pass for a lens that shrinks the noise.
  const observers::Skew d_optics =
      tile.skew / key_ray.z() -
      times(d_seen, WorkingCamera::skew_of(outcome.expected, outcome.moment * outcome.flow));
  sightings_[outcome.sighting] = {tile.point - tile.skew * predicted_.optics,
                                  seen,
                                  information * square(camera_->layout().pinhole.focal),
                                  d_optics,
                                  tile.relief.estimate(),
                                  tile.relief.prior()};
}

double TileMatcher::corner_sigma(const ViewMatrix& covariance) const {
  double most = 0;
  for (const double side : {-1.0, 1.0}) {
    Sighting corner;
    corner.point = corner.seen = side * camera_->normalised({0, 0});
    const auto d_view = transposed(observers::SightingModel(corner, Vector3::Zero()).d_view());
    most = std::max(most, propagated(d_view, covariance).trace() / 2);
  }
  return std::sqrt(most);
}

[[gnu::flatten]] void TileMatcher::update(std::span<Tile> tiles,
                                          const observers::ViewBelief& concluded) const {
  const observers::ViewVector concluded_error = concluded.view.minus(predicted_);
  const observers::Shape fitted_shape = predicted_.plus(error_).shape;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    Tile& tile = tiles[i];
    tile.seen = outcomes_[i].place;
    tile.bearing = outcomes_[i].bearing;
    tile.found = false;
    tile.is_in_view = alignments_[i].fit != kernels::TileFit::kOutside && !outcomes_[i].is_masked;
    const kernels::TileAlignment& alignment = alignments_[i];
    tile.texture = (alignment.information[0] + alignment.information[2]) * square(alignment.residual);
    if (outcomes_[i].sighting < 0) continue;
    tile.sighting = sightings_[outcomes_[i].sighting];
    tile.sighting.information /= fit_.scatter();
    const auto parallax = [&](const observers::ViewVector& error) {
      return observers::Relief::parallax_of(tile.sighting, predicted_, error, concluded.view.epipole);
    };
    tile.found =
        tile.relief.observe(parallax(error_), fitted_shape, parallax(concluded_error), concluded.view.shape,
                            concluded.key_normal.dot(tile.sighting.point.homogeneous()));
  }
}

}  // namespace nadir::pipeline
