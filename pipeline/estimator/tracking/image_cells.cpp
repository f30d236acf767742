#include "pipeline/estimator/tracking/image_cells.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/camera/working_camera.hpp"

namespace nadir::pipeline {
namespace {

/// The coarsest that is fine enough.
int watched_level(const kernels::Layout& layout) {
  int level = 0;
  while (level + 1 < layout.level_count && layout.levels[level + 1].size.width >= kCoarseWidth) ++level;
  return level;
}

}  // namespace

ImageCells::ImageCells(const kernels::Layout& layout)
    : level_index_(watched_level(layout)),
      level_{layout.levels[level_index_].size, layout.levels[level_index_].stride},
      cells_{(level_.size.width - 1) / kSide, (level_.size.height - 1) / kSide} {}

void ImageCells::compare(const kernels::Pixel* before, const kernels::Pixel* now,
                         std::span<Comparison> to) const {
  for (int cell = 0; cell < count(); ++cell) to[cell] = compare(level_.in(before), level_.in(now), cell);
}

ImageCells::Comparison ImageCells::compare(kernels::ImageView first, kernels::ImageView second,
                                           int cell) const {
  const int left = cell % cells_.width * kSide;
  const int top = cell / cells_.width * kSide;
  // 32 squares of differences of 13 bits just fit.
  int products = 0;
  int first_power = 0;
  int second_power = 0;
  const auto add = [&](int a, int b) {
    products += a * b;
    first_power += a * a;
    second_power += b * b;
  };
  for (int y = top; y < top + kSide; y += 2) {
    for (int x = left; x < left + kSide; x += 2) {
      add(first.at(x + 2, y) - first.at(x, y), second.at(x + 2, y) - second.at(x, y));
      add(first.at(x, y + 2) - first.at(x, y), second.at(x, y + 2) - second.at(x, y));
    }
  }
  const auto power = [](int sum) { return std::max(static_cast<float>(sum), kBlankPower); };
  return {
      static_cast<float>(products) / std::sqrt(power(first_power) * power(second_power)),
      static_cast<float>(first_power) + static_cast<float>(second_power) - 2 * static_cast<float>(products),
      static_cast<float>(std::min(first_power, second_power)) < kBlankPower};
}

}  // namespace nadir::pipeline
