#pragma once

#include <algorithm>
#include <array>

#include "kernels/tile_plan.hpp"
#include "nadir/calibration.hpp"
#include "observers/scene/view.hpp"

namespace nadir::pipeline {

/// Pixels. It is enough to tell rest from motion and to check the rig.
inline constexpr int kCoarseWidth = 160;

/// The ideal pinhole camera into which frames are undistorted: the widest whose every pixel is seen.
class WorkingCamera {
 public:
  /// Throws InputError for a camera that cannot be undistorted.
  WorkingCamera(const Camera& camera, int working_width);

  [[nodiscard]] const Camera& real() const { return camera_; }
  [[nodiscard]] const kernels::Layout& layout() const { return layout_; }
  [[nodiscard]] const kernels::TileGrid& grid() const { return layout_.grid; }
  /// A pixel's size in normalised units.
  [[nodiscard]] double pixel() const { return pixel_; }
  /// The same for the image in which a tile is one block, whose pixels the scene's flaws are measured in.
  [[nodiscard]] double block_pixel() const { return pixel_ * grid().side / kernels::kBlockSide; }
  /// The same for an image of kCoarseWidth. Thresholds in these do not tighten as pixels are added.
  [[nodiscard]] double coarse_pixel() const {
    return pixel_ * std::max(layout_.size().width / double{kCoarseWidth}, 1.0);
  }

  [[nodiscard]] Vector2 normalised(kernels::Point pixel) const {
    return Vector2(pixel.x - layout_.pinhole.centre.x, pixel.y - layout_.pinhole.centre.y) * this->pixel();
  }
  [[nodiscard]] kernels::Point to_pixel(const Vector2& point) const {
    const Eigen::Vector2f offset = point.cast<float>() * layout_.pinhole.focal;
    return {offset.x() + layout_.pinhole.centre.x, offset.y() + layout_.pinhole.centre.y};
  }
  [[nodiscard]] const kernels::Shutter& shutter() const { return shutter_; }

  /// Where each working pixel lies in the binned frame.
  [[nodiscard]] kernels::Remap make_remap() const;

 private:
  [[nodiscard]] kernels::Point binned_from_working(kernels::Point pixel) const;
  [[nodiscard]] bool sees_whole_border() const;
  [[nodiscard]] kernels::Shutter fit_shutter() const;

  Camera camera_;
  kernels::Layout layout_;
  double pixel_ = 0;
  kernels::Shutter shutter_;
};

std::array<double, 9> row_by_row(const Matrix3& matrix);

}  // namespace nadir::pipeline
