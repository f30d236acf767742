#pragma once

// Analytic images for the kernels' tests, and the comparison of a back end with the reference.

#include <functional>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

namespace nadir::test {

using Brightness = std::function<double(double x, double y)>;
using BackendFactory =
    std::function<std::unique_ptr<kernels::Backend>(const kernels::Layout&, const kernels::Remap&)>;

/// Smooth, with texture in all directions at every level of the pyramid.
double waves(double x, double y);

/// A frame whose rows have `padding` bytes of garbage between them, and none after the last.
class Frame {
 public:
  /// `brightness` takes working pixels.
  Frame(const kernels::Layout& layout, const Brightness& brightness, int padding = 0);
  [[nodiscard]] kernels::GreyView view() const { return {bytes_.data(), size_, stride_}; }

 private:
  kernels::Size size_;
  int stride_;
  std::vector<std::uint8_t> bytes_;
};

kernels::Layout layout_for(kernels::Size input, int bin);
std::vector<kernels::Corner> grid_corners(const kernels::Layout& layout);

struct ParityCase {
  kernels::Size input;
  int bin = 1;
  int padding = 0;
};

/// Runs all the kernels on both, and describes the first difference. Empty if there is none.
std::string difference_from_reference(const BackendFactory& make, const ParityCase& sizes);

}  // namespace nadir::test
