#pragma once

#include <vector>

#include "kernels/mask.hpp"
#include "observers/time.hpp"
#include "pipeline/estimator/tracking/image_cells.hpp"

namespace nadir::pipeline {

/// Learns what is fixed in the image, such as legs, dirt on the lens or an overlay: cells whose gradients
/// stay as they were while most others change. Left in, they pass for a scene that is infinitely far away.
class FixedParts {
 public:
  explicit FixedParts(const kernels::Layout& layout);

  /// For each frame: how far the gyroscope says that the camera has turned, in rad about its own axes.
  void turn(Time stamp, const Vector3& angles);
  /// For a few frames a second, at the cells' level. Returns whether the mask has changed.
  bool watch(const std::vector<kernels::Pixel>& image);
  /// It lasts as long as this does.
  [[nodiscard]] kernels::Mask mask() const;
  /// Whether the ground has moved often enough for all that is fixed to have shown.
  [[nodiscard]] bool is_learned() const;

 private:
  [[nodiscard]] bool has_ground_moved(double turned_pixels) const;

  ImageCells cells_;
  double focal_;  // at their level
  std::vector<kernels::Pixel> before_;
  Vector3 turned_ = Vector3::Zero();  // since the older image; it fades, so that no bias adds up
  Time last_stamp_{};
  bool has_looked_ = false;
  std::vector<ImageCells::Comparison> comparisons_;
  std::vector<std::uint8_t> is_fixed_;
  std::vector<float> evidence_;  // from 0 to 1
  double most_evidence_ = 0;     // that a cell could have by now
};

}  // namespace nadir::pipeline
