#pragma once

// The comparison of a back end with the reference, on analytic images. The tests and `nadir bench` run it.

#include <functional>
#include <string>
#include <vector>

#include "kernels/backend.hpp"

namespace nadir::kernels::parity {

using Brightness = std::function<double(double x, double y)>;
using BackendFactory = std::function<std::unique_ptr<Backend>(const Layout&, const Remap&)>;

/// Relative. A tile's information is divided by a small residual, which fixed point rounds differently.
inline constexpr float kInformationTolerance = 0.03F;

/// Of the current pyramid, with zeros for padding.
std::vector<Pixel> level_of(Backend& backend, int level);

/// Smooth, with texture in all directions at every level of the pyramid.
double waves(double x, double y);

/// A frame whose rows have `padding` bytes of garbage between them, and none after the last.
class Frame {
 public:
  /// `brightness` takes working pixels.
  Frame(const Layout& layout, const Brightness& brightness, int padding = 0);
  [[nodiscard]] GreyView view() const { return {bytes_.data(), size_, stride_}; }

 private:
  Size size_;
  int stride_;
  std::vector<std::uint8_t> bytes_;
};

Layout layout_for(Size input, int bin);
std::vector<Corner> grid_corners(const Layout& layout);
/// Tiles with all kinds of depths.
std::vector<Batch<KeyTile>> keys_for(const Layout& layout, std::span<const Corner> corners);
/// Makes the current frame the keyframe, with such tiles.
void make_keyframe(Backend& backend, std::span<const Corner> corners);
/// Both hold such tiles and the same frames. Describes the first difference.
std::string compare_tile_stages(Backend& tested, Backend& oracle);
/// After that: which tiles are masked in one more frame, and which cells of the last showed the plane.
std::string compare_screening(Backend& tested, Backend& oracle);

struct ParityCase {
  Size input;
  int bin = 1;
  int padding = 0;
};

/// Runs all the kernels on both, and describes the first difference. Empty if there is none.
std::string difference_from_reference(const BackendFactory& make, const ParityCase& sizes);

}  // namespace nadir::kernels::parity
