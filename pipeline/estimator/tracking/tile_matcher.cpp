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
constexpr double kAnchoredSigma = 0.5;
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
  workers_->for_tiles(count, [&](int i) { plan_search(tiles[i], i, belief, key_from_frame, reach); });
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
      fit_.fit(std::span(sightings_).first(sighted_), predicted_.epipole, covariance, camera_->pixel());
  if (!fitted) return std::nullopt;

  error_ = fitted->error;
  match.measurement = {predicted_.plus(error_), fitted->pull, fitted->information, fitted->grain};
  match.inliers = fitted->inliers;
  double ratios = 0;
  for (int i = 0; i < count; ++i) {
    if (outcomes_[i].sighting < 0 || !fit_.is_inlier(outcomes_[i].sighting)) continue;
    match.anchored += outcomes_[i].is_anchored ? 1 : 0;
    ratios += alignments_[i].brightness_ratio;
  }
  match.brightness_ratio = ratios / match.inliers;
  return match;
}

void TileMatcher::plan_search(const Tile& tile, int index, const observers::ViewBelief& belief,
                              const Matrix3& key_from_frame, double reach) {
  const double relief = tile.relief.assumed();
  const Vector2 point = tile.point - predicted_.readout * tile.skew;
  const Vector3 ray = point.homogeneous() - relief * predicted_.epipole;
  const Vector2 seen = ray.hnormalized();

  // The frame's own skew, taken back to the keyframe's side of the homography.
  const Vector3 in_frame = predicted_.homography * ray;
  const Vector2 place = in_frame.hnormalized();
  const Vector3 motion = key_from_frame.leftCols<2>() * belief.flow.at(place, relief / in_frame.z());
  const Vector2 skew =
      (motion.head<2>() - seen * motion.z()) * (camera_->readout_share(place) * in_frame.z() / ray.z());
  outcomes_[index].skew = skew;

  // A tile off the plane is taken to face the camera. The last column makes up for the readout.
  Vector3 surface = Vector3::Zero();
  if (!tile.relief.on_plane())
    surface << -belief.key_normal.head<2>(), relief + belief.key_normal.head<2>().dot(point);
  Matrix3 warp = Matrix3::Identity() - predicted_.epipole * surface.transpose();
  const Vector3 centre = warp * tile.point.homogeneous();
  warp.col(2) += ray.z() * (seen + predicted_.readout * skew).homogeneous() - centre;
  const double parallax_sigma = 2 *
                                std::sqrt(tile.relief.assumed_variance() * predicted_.epipole.squaredNorm()) *
                                camera_->layout().pinhole.focal;
  searches_[index] = {camera_->to_pixel_warp(predicted_.homography * warp),
                      level_for(reach + parallax_sigma)};
}

void TileMatcher::note_sighting(const Tile& tile, int index, const Matrix3& key_from_frame) {
  Outcome& outcome = outcomes_[index];
  if (outcome.sighting < 0) return;
  const Matrix2 information = information_of(alignments_[index]);
  // The determinant over the trace is within a factor of two of the weaker eigenvalue.
  outcome.is_anchored = information.determinant() * square(kAnchoredSigma) > information.trace();
  sightings_[outcome.sighting] = {
      index,
      tile.point - predicted_.readout * tile.skew,
      (key_from_frame * outcome.place.homogeneous()).hnormalized() - predicted_.readout * outcome.skew,
      information * square(camera_->layout().pinhole.focal),
      tile.skew - outcome.skew,
      tile.relief.assumed(),
      tile.relief.prior(),
      tile.relief.prior_variance()};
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
  workers_->for_tiles(static_cast<int>(tiles.size()), [&](int i) {
    Tile& tile = tiles[i];
    tile.seen = outcomes_[i].place;
    tile.found = false;
    const kernels::TileAlignment& alignment = alignments_[i];
    tile.texture = (alignment.information[0] + alignment.information[2]) * square(alignment.residual);
    if (outcomes_[i].sighting < 0) return;
    const Sighting& sighting = sightings_[outcomes_[i].sighting];
    tile.found = tile.relief.observe(sighting, predicted_.epipole, error_, concluded.view.epipole,
                                     fit_.scatter(), concluded.key_normal.dot(sighting.point.homogeneous()));
  });
}

}  // namespace nadir::pipeline
