#pragma once

#include <span>

#include "kernels/layout.hpp"
#include "observers/geometry.hpp"

namespace nadir::pipeline {

/// Small squares of a coarse level, in which two images' gradients are compared.
class ImageCells {
 public:
  static constexpr int kSide = 8;
  /// The power of a cell whose gradients are 1.5 grey levels a pixel, RMS.
  static constexpr auto kBlankPower = static_cast<float>(square(kSide * 1.5 * kernels::kStepsPerGrey));
  /// No sensor's noise changes a cell by so much.
  static constexpr float kClearChange = 2 * kBlankPower;
  /// A likeness above it means that a cell has stayed.
  static constexpr double kSame = 0.8;

  struct Comparison {
    float likeness = 0;     ///< the gradients' correlation; a cell with hardly any is like nothing
    float change = 0;       ///< the sum of their squared differences
    bool is_blank = false;  ///< in either image
  };

  explicit ImageCells(const kernels::Layout& layout);

  [[nodiscard]] int level_index() const { return level_index_; }
  [[nodiscard]] int pixels() const { return level_.pixels(); }  ///< of a copy of that level
  [[nodiscard]] kernels::Size size() const { return cells_; }
  [[nodiscard]] int count() const { return cells_.width * cells_.height; }
  /// In the working image's pixels.
  [[nodiscard]] int side() const { return kSide << level_index_; }

  /// Of two copies of the level, into one comparison for each cell.
  void compare(const kernels::Pixel* before, const kernels::Pixel* now, std::span<Comparison> to) const;

 private:
  [[nodiscard]] Comparison compare(kernels::ImageView first, kernels::ImageView second, int cell) const;

  int level_index_;
  kernels::Level level_;
  kernels::Size cells_;
};

}  // namespace nadir::pipeline
