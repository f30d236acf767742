#pragma once

#include <vector>

#include "kernels/layout.hpp"

namespace nadir::pipeline {

/// For each cell of the grid, the nearest of some points, or one nearly as near. It takes two sweeps, however
/// many points there are.
class NearestPoints {
 public:
  explicit NearestPoints(const kernels::TileGrid& grid) : grid_(grid), cells_(grid.count()) {}

  void clear();
  void add(int index, kernels::Point point);
  /// After the last point.
  void spread();
  /// The point's index; -1 if there are none.
  [[nodiscard]] int of(int cell) const { return cells_[cell].index; }

 private:
  struct Nearest {
    int index = -1;
    kernels::Point place;  // in cells, with their centres on integers
    float squared_distance = 0;
  };

  void offer(int column, int row, Nearest candidate);

  kernels::TileGrid grid_;
  std::vector<Nearest> cells_;
};

}  // namespace nadir::pipeline
