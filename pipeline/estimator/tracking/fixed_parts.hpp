#pragma once

#include <vector>

#include "kernels/backend.hpp"
#include "observers/time.hpp"

namespace nadir::pipeline {

/// Learns what is fixed in the image, such as legs, dirt on the lens or an overlay: cells whose gradients
/// stay as they were while most others change. Left in, they pass for a scene that is infinitely far away.
class FixedParts {
 public:
  explicit FixedParts(const kernels::Layout& layout);

  /// For each prepared frame. A few a second are looked at. `turn` is how far the gyroscope says that the
  /// camera has turned since the last, in rad about its own axes.
  /// Returns whether the mask has changed.
  bool watch(kernels::Backend& backend, Time stamp, const Vector3& turn);
  /// It lasts as long as this does.
  [[nodiscard]] kernels::Mask mask() const;
  /// Whether the ground has moved often enough for all that is fixed to have shown.
  [[nodiscard]] bool is_learned() const;

 private:
  /// Of the gradients in one cell, between two images.
  struct Comparison {
    float likeness = 0;     ///< their correlation; a cell with hardly any is like nothing
    float change = 0;       ///< the sum of their squared differences
    bool is_blank = false;  ///< in either image
  };

  [[nodiscard]] Comparison compare(int cell) const;
  [[nodiscard]] bool has_ground_moved(double turned_pixels) const;

  int level_index_;
  kernels::Level level_;  // as it lies in the two copies
  kernels::Size cells_;
  std::vector<kernels::Pixel> before_;
  std::vector<kernels::Pixel> now_;
  Time looked_{};
  Vector3 turned_ = Vector3::Zero();  // since the older image; it fades, so that no bias adds up
  Time last_stamp_{};
  bool has_looked_ = false;
  std::vector<Comparison> comparisons_;
  std::vector<std::uint8_t> is_fixed_;
  std::vector<float> evidence_;  // from 0 to 1
  double most_evidence_ = 0;     // that a cell could have by now
};

}  // namespace nadir::pipeline
