#include "pipeline/estimator/tracking/tile_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"

namespace nadir::pipeline {
namespace {

using observers::Sighting;
using observers::ViewMatrix;

// Pixels.
constexpr double kReachOfLevel0 = 1.5;
constexpr double kRealignBeyond = 2;  // a tile warped this wrongly is also sheared
constexpr double kShiftFloor = 0.1;   // what interpolation and aliasing leave
constexpr double kUnboundedReach = 1e3;
/// Smoothing makes this many pixels share one sample of noise.
constexpr double kPixelsPerSample = 8;

int level_for(double reach) {
  int level = 0;
  while (level + 1 < kernels::kLevels && reach > kReachOfLevel0 * (1 << level)) ++level;
  return level;
}

/// 1/pixel^2
Matrix2 information_of(const kernels::TileAlignment& alignment) {
  const auto [xx, xy, yy] = alignment.information;
  // The floor scales both directions alike, or an edge would seem to be as well placed along itself.
  return Matrix2{{xx, xy}, {xy, yy}} / (kPixelsPerSample + square(kShiftFloor) * (xx + yy) / 2);
}

}  // namespace

TileMatcher::TileMatcher(const TrackingParts& parts)
    : camera_(parts.camera),
      mask_(parts.mask),
      backend_(parts.backend),
      workers_(parts.workers),
      fit_(camera_->layout().grid.count(), *workers_),
      searches_(camera_->layout().grid.count()),
      outcomes_(searches_.size()),
      sightings_(searches_.size()) {}

std::optional<Match> TileMatcher::match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                                        const ViewMatrix& covariance, bool everywhere) {
  predicted_ = expected.view;
  std::optional<Match> match =
      match_once(tiles, expected, covariance, everywhere ? kUnboundedReach : 2 * corner_sigma(covariance));
  if (!match || corner_sigma(outer(error_)) < kRealignBeyond) return match;
  predicted_ = match->measurement.view;
  return match_once(tiles, expected, covariance, 0);
}

std::optional<Match> TileMatcher::match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                             const ViewMatrix& covariance, double reach) {
  const auto count = static_cast<int>(tiles.size());
  const Matrix3 key_from_frame = predicted_.homography.inverse();
  workers_->for_tiles(count, [&](int i) { plan_search(tiles[i], i, belief, reach); });
  alignments_ = backend_->align_tiles(searches_);

  Match match;
  workers_->for_tiles(count, [&](int i) {
    const kernels::Point centre = camera_->to_pixel(tiles[i].point);
    const kernels::Point shift = alignments_[i].shift;
    const kernels::Point place = searches_[i].frame_from_key(centre.x + shift.x, centre.y + shift.y);
    outcomes_[i].place = camera_->normalised(place);
    outcomes_[i].is_masked = mask_->covers(centre) || mask_->covers(place);
  });
  sighted_ = 0;
  for (int i = 0; i < count; ++i) {
    match.visible += alignments_[i].fit == kernels::TileFit::kOutside ? 0 : 1;
    match.masked += outcomes_[i].is_masked ? 1 : 0;
    const bool is_sighted = !outcomes_[i].is_masked && alignments_[i].fit == kernels::TileFit::kGood;
    outcomes_[i].sighting = is_sighted ? sighted_++ : -1;
  }
  workers_->for_tiles(count, [&](int i) { note_sighting(tiles[i], i, key_from_frame); });
  const auto fitted =
      fit_.fit(std::span(sightings_).first(sighted_), predicted_, covariance, camera_->pixel());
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

void TileMatcher::plan_search(const Tile& tile, int index, const observers::ViewBelief& belief,
                              double reach) {
  const double relief = tile.relief.estimate();
  const Vector2 point = tile.point - tile.skew * predicted_.optics;
  const Vector3 in_frame = predicted_.homography * (point.homogeneous() - relief * predicted_.epipole);
  const Vector2 bearing = in_frame.hnormalized();
  const double zoom = 1 / (1 - predicted_.optics[observers::optics::kFocal]);
  Outcome& outcome = outcomes_[index];
  outcome.flow = belief.flow.at(bearing, relief / in_frame.z());
  outcome.expected = bearing + camera_->skew_at(zoom * bearing, outcome.flow) * predicted_.optics;

  // A tile off the plane is taken to face the camera.
  const Vector2 slope = tile.relief.on_plane() ? Vector2::Zero() : Vector2(-belief.key_normal.head<2>());
  const Vector3 surface(slope.x(), slope.y(), relief - slope.dot(point));
  Matrix3 warp = times(predicted_.homography,
                       Matrix3(Matrix3::Identity() - times_transposed(predicted_.epipole, surface)));
  warp.topRows<2>() *= zoom;
  warp.leftCols<2>() /= zoom;
  // The rest of the optics only moves the tile.
  const Vector2 move = outcome.expected - (warp * tile.point.homogeneous()).hnormalized();
  warp.topRows<2>() += times(move, Matrix<1, 3>(warp.row(2)));

  const double parallax_sigma =
      std::sqrt(tile.relief.search_variance()) * predicted_.epipole.norm() / camera_->pixel();
  searches_[index] = {camera_->to_pixel_warp(warp), level_for(reach + 2 * parallax_sigma)};
}

void TileMatcher::note_sighting(const Tile& tile, int index, const Matrix3& key_from_frame) {
  Outcome& outcome = outcomes_[index];
  const observers::Skew skew = camera_->skew_at(outcome.place, outcome.flow);
  outcome.bearing = outcome.place - skew * predicted_.optics;
  if (outcome.sighting < 0) return;
  const Matrix2 information = information_of(alignments_[index]);

  const Vector3 ray = key_from_frame * outcome.bearing.homogeneous();
  const Vector2 seen = ray.hnormalized();
  const Matrix2 d_seen =
      (key_from_frame.topLeftCorner<2, 2>() - seen * key_from_frame.block<1, 2>(2, 0)) / ray.z();
  const Vector3 key_ray = tile.point.homogeneous() - tile.relief.estimate() * predicted_.epipole;
  // At the expected place, since noise in a derivative would pass for a lens that shrinks the noise.
  const observers::Skew d_optics =
      tile.skew / key_ray.z() - times(d_seen, camera_->skew_at(outcome.expected, outcome.flow));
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
    const auto d_view = observers::model_of(corner, Vector3::Zero()).d_view;
    most = std::max(most, propagated(d_view, covariance).trace() / 2);
  }
  return std::sqrt(most) / camera_->pixel();
}

void TileMatcher::update(std::span<Tile> tiles, const observers::ViewBelief& concluded) const {
  const observers::ViewVector concluded_error = concluded.view.minus(predicted_);
  const observers::Shape fitted_shape = predicted_.plus(error_).shape;
  workers_->for_tiles(static_cast<int>(tiles.size()), [&](int i) {
    Tile& tile = tiles[i];
    tile.seen = outcomes_[i].place;
    tile.bearing = outcomes_[i].bearing;
    tile.found = false;
    tile.is_in_view = alignments_[i].fit != kernels::TileFit::kOutside && !outcomes_[i].is_masked;
    const kernels::TileAlignment& alignment = alignments_[i];
    tile.texture = (alignment.information[0] + alignment.information[2]) * square(alignment.residual);
    if (outcomes_[i].sighting < 0) return;
    tile.sighting = sightings_[outcomes_[i].sighting];
    tile.sighting.information /= fit_.scatter();
    const auto parallax = [&](const observers::ViewVector& error) {
      return observers::Relief::parallax_of(tile.sighting, predicted_, error, concluded.view.epipole);
    };
    tile.found =
        tile.relief.observe(parallax(error_), fitted_shape, parallax(concluded_error), concluded.view.shape,
                            concluded.key_normal.dot(tile.sighting.point.homogeneous()));
  });
}

}  // namespace nadir::pipeline
