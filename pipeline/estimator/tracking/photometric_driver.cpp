#include "pipeline/estimator/tracking/photometric_driver.hpp"

#include <algorithm>

#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kSharpest = 4;  // times the median tile's texture

}  // namespace

PhotometricDriver::PhotometricDriver(const TrackingParts& parts)
    : camera_(parts.camera),
      mask_(parts.mask),
      backend_(parts.backend),
      on_plane_(camera_->layout().grid.count()),
      used_(on_plane_.size()) {
  textures_.reserve(used_.size());
}

void PhotometricDriver::correct(observers::PhotometricObserver& observer, kernels::Prediction prediction,
                                double gain, bool only_checks) {
  const kernels::Layout& layout = camera_->layout();
  const Matrix3& homography = observer.current_from_previous();
  const kernels::Warp warp = camera_->to_pixel_warp(homography);
  constexpr int kEnoughTiles = 64;
  const kernels::TileGrid& grid = layout.grid;
  const int turns = only_checks ? std::max(grid.count() / kEnoughTiles, 1) : 1;
  if (only_checks) turn_ = (turn_ + 1) % turns;
  std::ranges::fill(used_, 0);
  for (int row = 0; row < grid.rows; ++row) {
    for (int column = (row + turn_) % turns; column < grid.columns; column += turns) {
      const int cell = row * grid.columns + column;
      const auto [x, y] = grid.corner(cell);
      const bool seen =
          on_plane_[cell] != 0 &&
          warp.keeps_inside({static_cast<float>(x), static_cast<float>(y)}, grid.side, layout.size());
      used_[cell] =
          (seen || prediction == kernels::Prediction::kLinear) && !mask_->covers(grid.centre_of({x, y})) ? 1
                                                                                                         : 0;
    }
  }
  const kernels::GainProducts sums =
      backend_->gain_products({prediction, row_by_row(homography), static_cast<float>(gain), used_});
  observer.correct({Matrix3(sums.products.data()).transpose(), Matrix<9>(sums.moments.data()),
                    sums.squared_error / std::max(sums.pixels, 1)});
}

double PhotometricDriver::usual_texture(std::span<const Tile> tiles) {
  textures_.clear();
  for (const Tile& tile : tiles) {
    if (tile.found && tile.on_plane) textures_.push_back(tile.texture);
  }
  return textures_.empty() ? 0 : median_of(textures_);
}

void PhotometricDriver::remember_plane(std::span<const Tile> tiles) {
  const auto mark = [&](const Tile& tile, const Vector2& offset, std::uint8_t value) {
    const int cell = camera_->layout().grid.tile_at(camera_->to_pixel(tile.seen + offset * camera_->pixel()));
    if (cell >= 0) on_plane_[cell] = value;
  };
  std::ranges::fill(on_plane_, 0);
  for (const Tile& tile : tiles) {
    if (tile.found && tile.on_plane) mark(tile, Vector2::Zero(), 1);
  }
  // Tiles straddle cells. The rim of what stands on the plane may pass for the plane, and over smooth ground
  // its gradients would outweigh all others.
  const double sharpest = kSharpest * usual_texture(tiles);
  const double reach = camera_->grid().side / 2.0;
  for (const Tile& tile : tiles) {
    if (tile.texture <= sharpest && (!tile.found || tile.on_plane)) continue;
    for (const double x : {-reach, reach}) {
      for (const double y : {-reach, reach}) mark(tile, {x, y}, 0);
    }
  }
}

}  // namespace nadir::pipeline
