#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/layout.hpp"

namespace nadir::kernels {

/// What is fixed in the image, such as legs. It owns neither table, and either may be missing.
struct Mask {
  /// The user's: for each pixel, how many masked ones lie above and to the left of it. See table_size.
  const int* counts = nullptr;
  /// What was learned: a flag for each cell.
  const std::uint8_t* fixed = nullptr;
  Size cells;
  float cell_side = 1;  ///< pixels
  /// Until all that is fixed has shown, a tile that stays while most others slide is masked too.
  bool is_complete = true;

  /// The counts have a row and a column more than the image.
  static std::size_t table_size(Size image) {
    return static_cast<std::size_t>(image.width + 1) * (image.height + 1);
  }

  [[nodiscard]] NADIR_HOST_DEVICE bool is_empty() const { return counts == nullptr && fixed == nullptr; }
  /// For a tile of that side and centre, in an image of that size.
  [[nodiscard]] NADIR_HOST_DEVICE bool covers(Point centre, int side, Size image) const {
    const float reach = static_cast<float>(side) / 2;
    return (fixed != nullptr && is_much_fixed(centre, reach)) ||
           (counts != nullptr && is_any_masked(centre, reach, image));
  }

 private:
  /// Zero for NaN.
  NADIR_HOST_DEVICE static int clamped(float place, int last) {
    const auto most = static_cast<float>(last);
    if (!(place > 0)) return 0;
    return static_cast<int>(place < most ? place : most);
  }

  [[nodiscard]] NADIR_HOST_DEVICE bool is_any_masked(Point centre, float reach, Size image) const {
    const int left = clamped(centre.x - reach + 1, image.width);
    const int right = clamped(centre.x + reach + 1, image.width);
    const int top = clamped(centre.y - reach + 1, image.height) * (image.width + 1);
    const int bottom = clamped(centre.y + reach + 1, image.height) * (image.width + 1);
    return counts[bottom + right] - counts[bottom + left] > counts[top + right] - counts[top + left];
  }

  [[nodiscard]] NADIR_HOST_DEVICE bool is_much_fixed(Point centre, float reach) const {
    constexpr float kLargestCover = 0.1F;
    const auto overlap = [&](float place, int cell) {
      const float start = static_cast<float>(cell) * cell_side;
      const float end = start + cell_side;
      const float length =
          (place + reach < end ? place + reach : end) - (place - reach > start ? place - reach : start);
      return length > 0 ? length : 0;
    };
    const auto cell_at = [&](float place, int count) { return clamped(place / cell_side, count - 1); };
    const int first = cell_at(centre.x - reach, cells.width);
    const int last = cell_at(centre.x + reach, cells.width);
    const int bottom = cell_at(centre.y + reach, cells.height);
    float area = 0;
    for (int y = cell_at(centre.y - reach, cells.height); y <= bottom; ++y) {
      for (int x = first; x <= last; ++x) {
        if (fixed[y * cells.width + x] != 0) area += overlap(centre.x, x) * overlap(centre.y, y);
      }
    }
    return area > kLargestCover * 4 * reach * reach;
  }
};

}  // namespace nadir::kernels
