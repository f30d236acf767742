#include "pipeline/estimator/tracking/tile_matcher.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/linear_algebra.hpp"
#include "observers/scene/depth.hpp"

namespace nadir::pipeline {
namespace {

using observers::array_of;
using observers::triple_of;
using observers::ViewMatrix;

// See WorkingCamera::block_pixel.
constexpr double kRealignBeyond = 2;  // a tile warped this wrongly is also sheared

algebra::Rows rows_of(const Matrix3& matrix) {
  return {triple_of<float>(matrix.row(0)), triple_of<float>(matrix.row(1)), triple_of<float>(matrix.row(2))};
}

}  // namespace

TileMatcher::TileMatcher(const TrackingParts& parts)
    : camera_(parts.camera), mask_(parts.mask), backend_(parts.backend), fit_(camera_->grid().count()) {}

std::optional<Match> TileMatcher::match(const observers::ViewBelief& expected, const ViewMatrix& covariance,
                                        bool everywhere) {
  predicted_ = expected.view;
  std::optional<Match> match =
      match_once(expected, covariance, everywhere ? HUGE_VAL : 2 * corner_sigma(covariance));
  if (!match || corner_sigma(outer(error_)) < kRealignBeyond * camera_->block_pixel()) return match;
  predicted_ = match->measurement.view;
  return match_once(expected, covariance, 0);
}

std::optional<Match> TileMatcher::match_once(const observers::ViewBelief& belief,
                                             const ViewMatrix& covariance, double reach) {
  backend_->find_tiles(forecast_for(belief, reach));
  const auto fitted = fit_.fit(*backend_, covariance, camera_->block_pixel());
  if (!fitted) return std::nullopt;

  error_ = fitted->error;
  return Match{{predicted_.plus(error_), fitted->pull, fitted->information, fitted->grain},
               fitted->inliers,
               fitted->brightness_ratio};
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

kernels::Census TileMatcher::conclude(const observers::ViewBelief& concluded, const ViewMatrix& covariance,
                                      const Vector3& beam) const {
  const auto off_by = [](const observers::ViewVector& error, const observers::Shape& shape) {
    return algebra::ViewError{array_of<float, algebra::kShape>(error),
                              array_of<float, algebra::kShapeSize>(shape)};
  };
  return backend_->conclude_tiles({off_by(error_, predicted_.shape + error_.tail<algebra::kShapeSize>()),
                                   off_by(concluded.view.minus(predicted_), concluded.view.shape),
                                   triple_of<float>(concluded.view.epipole),
                                   observers::epipole_doubt_of<float>(covariance),
                                   triple_of<float>(concluded.key_normal), triple_of<float>(beam)});
}

}  // namespace nadir::pipeline
