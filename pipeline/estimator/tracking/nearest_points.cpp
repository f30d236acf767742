#include "pipeline/estimator/tracking/nearest_points.hpp"

#include <algorithm>
#include <array>

namespace nadir::pipeline {

void NearestPoints::clear() { std::ranges::fill(cells_, Nearest()); }

void NearestPoints::add(int index, kernels::Point point) {
  const auto in_cells = [this](float pixel, int start) {
    return (pixel + 0.5F - static_cast<float>(start)) / static_cast<float>(grid_.side) - 0.5F;
  };
  const auto cell_of = [](float place, int count) {
    return place > 0 ? static_cast<int>(std::min(place + 0.5F, static_cast<float>(count - 1))) : 0;
  };
  const kernels::Point place{in_cells(point.x, grid_.left), in_cells(point.y, grid_.top)};
  offer(cell_of(place.x, grid_.columns), cell_of(place.y, grid_.rows), {index, place});
}

void NearestPoints::offer(int column, int row, Nearest candidate) {
  const float x = candidate.place.x - static_cast<float>(column);
  const float y = candidate.place.y - static_cast<float>(row);
  candidate.squared_distance = x * x + y * y;
  Nearest& best = cells_[row * grid_.columns + column];
  if (best.index < 0 || candidate.squared_distance < best.squared_distance) best = candidate;
}

void NearestPoints::spread() {
  constexpr std::array<kernels::Corner, 4> kEarlier{{{-1, 0}, {-1, -1}, {0, -1}, {1, -1}}};
  const auto pull = [&](int column, int row, int direction) {
    // A point within half a cell is the cell's own, and none elsewhere is nearer.
    const Nearest& own = cells_[row * grid_.columns + column];
    if (own.index >= 0 && own.squared_distance < 0.25F) return;
    for (const auto [dx, dy] : kEarlier) {
      const int x = column + direction * dx;
      const int y = row + direction * dy;
      if (x < 0 || x >= grid_.columns || y < 0 || y >= grid_.rows) continue;
      if (const Nearest& other = cells_[y * grid_.columns + x]; other.index >= 0) offer(column, row, other);
    }
  };
  for (int row = 0; row < grid_.rows; ++row) {
    for (int column = 0; column < grid_.columns; ++column) pull(column, row, 1);
  }
  for (int row = grid_.rows - 1; row >= 0; --row) {
    for (int column = grid_.columns - 1; column >= 0; --column) pull(column, row, -1);
  }
}

}  // namespace nadir::pipeline
