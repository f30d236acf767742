#include "pipeline/tracking/tile_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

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

TileMatcher::TileMatcher(const WorkingCamera& camera, const TileMask& mask, kernels::Backend& backend)
    : camera_(&camera),
      mask_(&mask),
      backend_(&backend),
      fit_(camera.layout().grid.count()),
      searches_(camera.layout().grid.count()),
      expected_(searches_.size()) {
  sightings_.reserve(searches_.size());
}

std::optional<Match> TileMatcher::match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                                        const ViewMatrix& covariance, bool everywhere) {
  predicted_ = expected.view;
  std::optional<Match> match =
      match_once(tiles, expected, covariance, everywhere ? kUnboundedReach : 2 * corner_sigma(covariance));
  if (!match || corner_sigma(error_ * error_.transpose()) < kRealignBeyond) return match;
  predicted_ = match->measurement.view;
  return match_once(tiles, expected, covariance, 0);
}

std::optional<Match> TileMatcher::match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                             const ViewMatrix& covariance, double reach) {
  plan_searches(tiles, belief, reach);
  alignments_ = backend_->align_tiles(searches_);
  const Matrix3 key_from_frame = predicted_.homography.inverse();

  const double pixel = camera_->pixel();
  Match match;
  sightings_.clear();
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    match.visible += alignments_[i].fit == kernels::TileFit::kOutside ? 0 : 1;
    const Vector2 place = place_of(tiles[i], static_cast<int>(i));
    const bool is_masked =
        mask_->covers(camera_->to_pixel(tiles[i].point)) || mask_->covers(camera_->to_pixel(place));
    match.masked += is_masked ? 1 : 0;
    if (is_masked || alignments_[i].fit != kernels::TileFit::kGood) continue;

    Sighting& sighting = sightings_.emplace_back(expected_[i]);
    const Vector2 skew = tiles[i].skew - sighting.d_seen_d_readout;
    sighting.seen = (key_from_frame * place.homogeneous()).hnormalized() - predicted_.readout * skew;
    sighting.information = information_of(alignments_[i]) / square(pixel);
  }
  const auto fitted = fit_.fit(sightings_, predicted_.epipole, covariance, pixel);
  if (!fitted) return std::nullopt;

  error_ = fitted->error;
  match.measurement = {predicted_.plus(error_), fitted->pull, fitted->information, fitted->grain};
  match.inliers = fitted->inliers;
  double ratios = 0;
  for (std::size_t i = 0; i < sightings_.size(); ++i) {
    if (!fit_.is_inlier(i)) continue;
    const Matrix2& information = sightings_[i].information;
    // The determinant over the trace is within a factor of two of the weaker eigenvalue.
    match.anchored +=
        information.determinant() * square(kAnchoredSigma * pixel) > information.trace() ? 1 : 0;
    ratios += alignments_[sightings_[i].tile].brightness_ratio;
  }
  match.brightness_ratio = ratios / match.inliers;
  return match;
}

void TileMatcher::plan_searches(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                double reach) {
  const Matrix3 key_from_frame = predicted_.homography.inverse();
  const double focal = 1 / camera_->pixel();
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    const Tile& tile = tiles[i];
    const double relief = tile.relief.assumed();
    const Vector2 point = tile.point - predicted_.readout * tile.skew;
    const Vector3 ray = point.homogeneous() - relief * predicted_.epipole;
    const Vector2 seen = ray.hnormalized();

    // The frame's own skew, taken back to the keyframe's side of the homography.
    const Vector3 in_frame = predicted_.homography * ray;
    const Vector2 place = in_frame.hnormalized();
    const Vector3 motion = key_from_frame.leftCols<2>() * belief.flow.at(place, relief / in_frame.z());
    const Vector2 skew =
        camera_->readout_share(place) * (motion.head<2>() - seen * motion.z()) * in_frame.z() / ray.z();

    expected_[i] = {static_cast<int>(i),
                    point,
                    seen,
                    Matrix2::Zero(),
                    tile.skew - skew,
                    relief,
                    tile.relief.prior(),
                    tile.relief.prior_variance()};

    // A tile off the plane is taken to face the camera. The last column makes up for the readout.
    Vector3 surface = Vector3::Zero();
    if (!tile.relief.on_plane())
      surface << -belief.key_normal.head<2>(), relief + belief.key_normal.head<2>().dot(point);
    Matrix3 warp = Matrix3::Identity() - predicted_.epipole * surface.transpose();
    const Vector3 centre = warp * tile.point.homogeneous();
    warp.col(2) += ray.z() * (seen + predicted_.readout * skew).homogeneous() - centre;
    const double parallax_sigma =
        2 * std::sqrt(tile.relief.assumed_variance()) * predicted_.epipole.norm() * focal;
    searches_[i] = {camera_->to_pixel_warp(predicted_.homography * warp), level_for(reach + parallax_sigma)};
  }
}

Vector2 TileMatcher::place_of(const Tile& tile, int index) const {
  const kernels::Point centre = camera_->to_pixel(tile.point);
  const kernels::Point shift = alignments_[index].shift;
  return camera_->normalised(searches_[index].frame_from_key(centre.x + shift.x, centre.y + shift.y));
}

double TileMatcher::corner_sigma(const ViewMatrix& covariance) const {
  double most = 0;
  for (const double side : {-1.0, 1.0}) {
    Sighting corner;
    corner.point = corner.seen = side * camera_->normalised({0, 0});
    const auto d_view = observers::model_of(corner, Vector3::Zero()).d_view;
    most = std::max(most, d_view.lazyProduct(covariance).cwiseProduct(d_view).sum() / 2);
  }
  return std::sqrt(most) / camera_->pixel();
}

void TileMatcher::update(std::span<Tile> tiles, const observers::ViewBelief& concluded) const {
  for (int i = 0; i < std::ssize(tiles); ++i) {
    tiles[i].found = false;
    tiles[i].seen = place_of(tiles[i], i);
  }
  for (const Sighting& sighting : sightings_) {
    Tile& tile = tiles[sighting.tile];

    tile.found = tile.relief.observe(sighting, predicted_.epipole, error_, concluded.view.epipole,
                                     fit_.scatter(), concluded.key_normal.dot(sighting.point.homogeneous()));
  }
}

}  // namespace nadir::pipeline
