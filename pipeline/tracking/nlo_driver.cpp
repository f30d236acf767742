#include "pipeline/tracking/nlo_driver.hpp"

#include <algorithm>

namespace nadir::pipeline {

using observers::OneStepNlo;

NloDriver::NloDriver(const WorkingCamera& camera, kernels::Backend& backend, bool as_published)
    : camera_(&camera),
      backend_(&backend),
      as_published_(as_published),
      cells_(camera.layout().grid.count()) {}

void NloDriver::step(const observers::Fusion& fusion, const observers::ImuHistory& imu,
                     const FrameReport& frame, std::span<const Tile> tiles) {
  if (!fusion.has_scale()) {
    running_.reset();
    return;
  }
  const observers::Filter& filter = fusion.leader();
  const observers::CameraInertial now(filter);
  if (running_) {
    auto& [observer, inertial] = *running_;
    imu.for_each_step(inertial.time(), now.time(), [&](const ImuSample& first, const ImuSample& second) {
      running_->observer.propagate(running_->inertial.step(first, second));
    });
    if (frame.matched) {
      correct(observer, frame.gain);
    } else {
      observer.skip();
    }
    inertial = now;
  } else {
    const observers::ViewBelief belief = filter.belief();
    const observers::PlanarState start{filter.state().inverse_distance / belief.distance_ratio,
                                       belief.flow.divergence, belief.flow.normal};
    running_ = {{as_published_ ? OneStepNlo::Gains::kConstant : OneStepNlo::Gains::kNormalised, start}, now};
  }

  std::ranges::fill(cells_, as_published_ ? 1 : 0);
  for (const Tile& tile : tiles) {
    const int cell = camera_->layout().grid.tile_at(camera_->to_pixel(tile.seen));
    if (tile.found && tile.relief.on_plane() && cell >= 0) cells_[cell] = 1;
  }
}

void NloDriver::correct(OneStepNlo& observer, double gain) {
  const kernels::Layout& layout = camera_->layout();
  const Matrix3 homography = observer.current_from_previous();
  const kernels::Warp warp = camera_->to_pixel_warp(homography);
  for (int cell = 0; cell < layout.grid.count() && !as_published_; ++cell) {
    const auto [x, y] = layout.grid.corner(cell);
    if (!warp.keeps_inside({static_cast<float>(x), static_cast<float>(y)}, kernels::kTileSide,
                           layout.size())) {
      cells_[cell] = 0;
    }
  }
  const kernels::GainProducts sums =
      backend_->gain_products({as_published_ ? kernels::Prediction::kLinear : kernels::Prediction::kWarped,
                               row_by_row(homography), static_cast<float>(gain), cells_});
  observer.correct({Matrix3(sums.products.data()).transpose(), Matrix<9>(sums.moments.data())});
}

void NloDriver::fill(const observers::Filter& filter, Estimate& estimate) const {
  if (!running_) return;
  const observers::PlanarState& state = running_->observer.state();
  const Mount& mount = filter.mount();
  estimate.velocity = mount.body_from_camera * state.divergence / state.inverse_distance -
                      filter.lead().rate.cross(mount.camera_in_body);
  estimate.distance = 1 / state.inverse_distance;
  estimate.normal = state.normal;
  estimate.velocity_sigma.setConstant(kUnknown);
  estimate.distance_sigma = kUnknown;
}

}  // namespace nadir::pipeline
