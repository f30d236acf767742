#pragma once

#include <optional>
#include <vector>

#include "kernels/mask.hpp"
#include "observers/time.hpp"
#include "pipeline/estimator/tracking/image_cells.hpp"

namespace nadir::pipeline {

/// Notices parts of the image that have changed within the last second. The tiles follow whatever fills most
/// of the view, which may be a payload or a far scene, and pass over the rest.
class MovingParts {
 public:
  explicit MovingParts(const kernels::Layout& layout);

  /// For a few frames a second, at the cells' level. What the user's `mask` covers does not count.
  void watch(Time stamp, const std::vector<kernels::Pixel>& image, const kernels::Mask& mask);
  [[nodiscard]] bool are_there() const { return are_there_; }

 private:
  ImageCells cells_;
  kernels::Size size_;  // of the working image
  // Each image is compared with the older of these.
  std::vector<kernels::Pixel> older_;
  std::vector<kernels::Pixel> newer_;
  std::optional<Time> renewed_;
  std::vector<ImageCells::Comparison> comparisons_;
  bool are_there_ = false;
};

}  // namespace nadir::pipeline
