#include "pipeline/estimator/tracking/tile_mask.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "nadir/types.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kFewestTiles = 10;

bool is_masked(const WorkingCamera& camera, const GreyImage& mask, int x, int y) {
  constexpr int kDarkest = 128;
  const Eigen::Array2d scale =
      Eigen::Array2d(mask.width, mask.height) / Eigen::Array2d(camera.real().width, camera.real().height);
  // Several points, so that a wire is not missed.
  for (const float v : {-0.33F, 0.0F, 0.33F}) {
    for (const float u : {-0.33F, 0.0F, 0.33F}) {
      const Vector2 pixel =
          camera.real().project(camera.normalised({static_cast<float>(x) + u, static_cast<float>(y) + v}));
      const Eigen::Array2i at =
          ((pixel.array() + 0.5) * scale).cast<int>().max(0).min(Eigen::Array2i(mask.width, mask.height) - 1);
      if (mask.view().row(at.y())[at.x()] < kDarkest) return true;
    }
  }
  return false;
}

}  // namespace

TileMask::TileMask(const WorkingCamera& camera, const GreyImage& mask)
    : cells_(camera.layout()), image_(cells_.pixels()), learned_(camera.layout()), moving_(camera.layout()) {
  if (mask.pixels.empty()) return;
  const Camera& real = camera.real();
  const double shape =
      static_cast<double>(mask.width) * real.height / (static_cast<double>(mask.height) * real.width);
  if (!(std::abs(shape - 1) < 0.02) || std::ssize(mask.pixels) != std::ptrdiff_t{mask.width} * mask.height) {
    throw InputError(fmt::format("the mask is {}x{}; expected the shape of the frames, {}x{}", mask.width,
                                 mask.height, real.width, real.height));
  }
  const kernels::Size size = camera.layout().size();
  const int stride = size.width + 1;
  counts_.resize(kernels::Mask::table_size(size));
  for (int y = 0; y < size.height; ++y) {
    int in_row = 0;
    for (int x = 0; x < size.width; ++x) {
      in_row += is_masked(camera, mask, x, y) ? 1 : 0;
      counts_[(y + 1) * stride + x + 1] = counts_[y * stride + x + 1] + in_row;
    }
  }
  const kernels::Mask stated{counts_.data()};
  int free = 0;
  for (int cell = 0; cell < camera.layout().grid.count(); ++cell) {
    free +=
        stated.covers(camera.grid().centre_of(camera.grid().corner(cell)), camera.grid().side, size) ? 0 : 1;
  }
  if (free < kFewestTiles)
    throw InputError(
        fmt::format("the mask leaves {} tiles free; expected {} or more, with black for what to ignore", free,
                    kFewestTiles));
}

void TileMask::learn(kernels::Backend& backend, Time stamp, const Vector3& turn) {
  constexpr Time kLookEvery = std::chrono::milliseconds(120);
  learned_.turn(stamp, turn);
  if (stamp - looked_ < kLookEvery) return;
  looked_ = stamp;
  backend.copy_level(cells_.level_index(), image_);
  moving_.watch(stamp, image_, {mask().counts});
  if (learned_.watch(image_)) backend.set_mask(mask());
}

kernels::Mask TileMask::mask() const {
  kernels::Mask both = learned_.mask();
  both.counts = counts_.empty() ? nullptr : counts_.data();
  return both;
}

}  // namespace nadir::pipeline
