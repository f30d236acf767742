#include "pipeline/estimator/tracking/tile_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

using observers::array_of;
using observers::triple_of;
using observers::ViewMatrix;

// See WorkingCamera::block_pixel.
constexpr double kRealignBeyond = 2;  // a tile warped this wrongly is also sheared
constexpr double kLeastSlide = 0.3;   // of the median tile, for others to lag behind it
constexpr double kLaggingShare = 0.25;

algebra::Rows rows_of(const Matrix3& matrix) {
  return {triple_of<float>(matrix.row(0)), triple_of<float>(matrix.row(1)), triple_of<float>(matrix.row(2))};
}

}  // namespace

TileMatcher::TileMatcher(const TrackingParts& parts)
    : camera_(parts.camera), mask_(parts.mask), backend_(parts.backend), fit_(camera_->grid().count()) {
  travels_.reserve(camera_->grid().count());
}

std::optional<Match> TileMatcher::match(std::span<const Tile> tiles, const observers::ViewBelief& expected,
                                        const ViewMatrix& covariance, bool everywhere) {
  predicted_ = expected.view;
  std::optional<Match> match =
      match_once(tiles, expected, covariance, everywhere ? HUGE_VAL : 2 * corner_sigma(covariance));
  if (!match || corner_sigma(outer(error_)) < kRealignBeyond * camera_->block_pixel()) return match;
  predicted_ = match->measurement.view;
  return match_once(tiles, expected, covariance, 0);
}

std::optional<Match> TileMatcher::match_once(std::span<const Tile> tiles, const observers::ViewBelief& belief,
                                             const ViewMatrix& covariance, double reach) {
  backend_->find_tiles(forecast_for(belief, reach));
  const kernels::TileMemory& memory = backend_->tile_memory();
  const auto count = static_cast<int>(tiles.size());
  for (int i = 0; i < count; ++i) {
    const Vector2 seen = observers::vector_of(item_at(memory.places, i).seen);
    memory.is_free[i] = algebra::flag(!mask_->covers(camera_->to_pixel(tiles[i].point)) &&
                                      !mask_->covers(camera_->to_pixel(seen)));
  }
  if (!mask_->is_learned()) mask_laggards(tiles);

  Match match;
  for (int i = 0; i < count; ++i) {
    match.visible += item_at(memory.places, i).is_inside > 0 ? 1 : 0;
    match.masked += memory.is_free[i] > 0 ? 0 : 1;
  }
  const auto fitted = fit_.fit(*backend_, covariance, camera_->block_pixel());
  if (!fitted) return std::nullopt;

  error_ = fitted->error;
  match.measurement = {predicted_.plus(error_), fitted->pull, fitted->information, fitted->grain};
  match.inliers = fitted->inliers;
  match.brightness_ratio = fitted->brightness_ratio;
  return match;
}

void TileMatcher::mask_laggards(std::span<const Tile> tiles) {
  const kernels::TileMemory& memory = backend_->tile_memory();
  const auto travel = [&](int i) -> Vector2 {
    return observers::vector_of(item_at(memory.places, i).seen) - tiles[i].point;
  };
  // Only a sideways slide counts, since some ground keeps still in a climb or a yaw.
  Vector2 slide;
  for (const int axis : {0, 1}) {
    travels_.clear();
    for (int i = 0; i < std::ssize(tiles); ++i) {
      if (item_at(memory.places, i).is_good > 0) travels_.push_back(travel(i)[axis]);
    }
    if (travels_.empty()) return;
    slide[axis] = median_of(travels_);
  }
  if (slide.norm() < kLeastSlide * camera_->block_pixel()) return;
  for (int i = 0; i < std::ssize(tiles); ++i) {
    if (travel(i).norm() < kLaggingShare * slide.norm()) memory.is_free[i] = 0;
  }
}

kernels::Forecast TileMatcher::forecast_for(const observers::ViewBelief& belief, double reach) const {
  return {.homography = rows_of(predicted_.homography),
          .inverse = rows_of(predicted_.homography.inverse()),
          .epipole = triple_of<float>(predicted_.epipole),
          .optics = triple_of<float>(predicted_.optics),
          .shape = array_of<float, algebra::kShapeSize>(predicted_.shape),
          .key_normal = triple_of<float>(belief.key_normal),
          .rate = triple_of<float>(belief.flow.rate),
          .divergence = triple_of<float>(belief.flow.divergence),
          .normal = triple_of<float>(belief.flow.normal),
          .shutter = camera_->shutter(),
          .reach = static_cast<float>(reach),
          .scatter = static_cast<float>(fit_.scatter())};
}

double TileMatcher::corner_sigma(const ViewMatrix& covariance) const {
  double most = 0;
  for (const double side : {-1.0, 1.0}) {
    const algebra::Pair corner = observers::pair_of(side * camera_->normalised({0, 0}));
    const observers::SightingModel model({corner, corner}, {});
    const auto variance = [&](algebra::Pair<double> direction) {
      const observers::ViewVector d_view = observers::d_view_of(model, direction);
      return d_view.dot(times(covariance, d_view));
    };
    most = std::max(most, (variance({1, 0}) + variance({0, 1})) / 2);
  }
  return std::sqrt(most);
}

void TileMatcher::conclude(const observers::ViewBelief& concluded) const {
  const auto off_by = [](const observers::ViewVector& error, const observers::Shape& shape) {
    return algebra::ViewError{array_of<float, algebra::kShape>(error),
                              array_of<float, algebra::kShapeSize>(shape)};
  };
  backend_->conclude_tiles({off_by(error_, predicted_.shape + error_.tail<algebra::kShapeSize>()),
                            off_by(concluded.view.minus(predicted_), concluded.view.shape),
                            triple_of<float>(concluded.view.epipole),
                            triple_of<float>(concluded.key_normal)});
}

}  // namespace nadir::pipeline
