#include "kernels/parity.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace nadir::kernels::parity {
namespace {

std::string compare_pyramids(Backend& tested, Backend& oracle) {
  for (int level = 0; level < oracle.layout().level_count; ++level) {
    if (level_of(tested, level) != level_of(oracle, level))
      return "level " + std::to_string(level) + " differs";
  }
  return {};
}

bool is_alike(const TileAlignment& a, const TileAlignment& b) {
  bool same = a.fit == b.fit && std::hypot(a.shift.x - b.shift.x, a.shift.y - b.shift.y) < 0.01F &&
              std::abs(a.residual - b.residual) < 0.02F &&
              std::abs(a.brightness_ratio - b.brightness_ratio) < 1e-4F;
  for (int k = 0; k < 3; ++k) {
    same = same && std::abs(a.information[k] - b.information[k]) <=
                       kInformationTolerance * (b.information[0] + b.information[2]);
  }
  return same;
}

std::string compare_alignments(Backend& tested, Backend& oracle) {
  std::vector<TileSearch> searches(oracle.layout().grid.count());
  // At any size, the tiles stay within reach.
  const float s = std::min(100 / static_cast<float>(oracle.layout().size().width), 1.0F);
  for (int tile = 0; TileSearch& search : searches) {
    search = {{{1 + 0.004F * s, -0.01F * s, 0.3F, 0.008F * s, 1 - 0.003F * s, -0.2F, 2e-5F * s * s,
                -1e-5F * s * s, 1}},
              (tile++ + 2) % oracle.layout().level_count};
  }
  searches.back().frame_from_key.m[2] = NAN;
  const auto ours = tested.align_tiles(searches);
  // Rounding decides whether a step just at the bound is the last, so the reference is run on both sides of
  // it.
  std::vector<std::uint8_t> agrees(searches.size());
  for (const float factor : {0.99F, 1.01F}) {
    for (TileSearch& search : searches) search.settled = factor * TileSearch().settled;
    const auto right = oracle.align_tiles(searches);
    if (right[0].fit != TileFit::kGood) return "the reference finds no tile, so nothing is compared";
    for (std::size_t i = 0; i < right.size(); ++i) agrees[i] |= is_alike(ours[i], right[i]) ? 1 : 0;
  }
  const auto odd = std::ranges::find(agrees, 0);
  return odd == agrees.end() ? ""
                             : "tile " + std::to_string(odd - agrees.begin()) + " is aligned differently";
}

std::string compare_gain_products(Backend& tested, Backend& oracle, Prediction prediction) {
  const GainRequest request{prediction,
                            {1.002, -0.004, 0.03, 0.003, 0.999, -0.02, 0.002, 0.001, 1.001},
                            1.05F,
                            {.turns = prediction == Prediction::kLinear ? 1 : 2}};
  const GainProducts ours = tested.gain_products(request);
  const GainProducts right = oracle.gain_products(request);
  // Each sum is held to a share of its Cauchy-Schwarz bound.
  const auto differs = [](double a, double b, double squared_bound) {
    return !(std::abs(a - b) <= 1e-4 * std::sqrt(squared_bound));
  };
  const auto diagonal = [&](std::size_t i) { return right.moments[10 * i]; };
  for (std::size_t i = 0; i < 81; ++i) {
    if (differs(ours.moments[i], right.moments[i], diagonal(i / 9) * diagonal(i % 9))) {
      return "moment " + std::to_string(i) + " differs";
    }
    if (i < 9 && differs(ours.products[i], right.products[i], diagonal(i) * right.squared_error)) {
      return "product " + std::to_string(i) + " differs";
    }
  }
  const bool same = ours.pixels == right.pixels && !differs(ours.squared_error, right.squared_error,
                                                            right.squared_error * right.squared_error);
  return same ? "" : "the pixel count or the squared error differs";
}

}  // namespace

std::vector<Pixel> level_of(Backend& backend, int level) {
  const Level& shape = backend.layout().levels.at(level);
  std::vector<Pixel> pixels(shape.pixels());
  backend.copy_level(level, pixels);
  for (int y = 0; y < shape.size.height; ++y)
    std::fill_n(pixels.data() + std::ptrdiff_t{y} * shape.stride + shape.size.width,
                shape.stride - shape.size.width, 0);
  return pixels;
}

double waves(double x, double y) {
  return 125 + 30 * std::sin(0.11 * x + 0.05 * y) + 30 * std::sin(0.13 * y - 0.06 * x + 1) +
         20 * std::sin(0.47 * x + 0.19 * y + 2) + 20 * std::sin(0.43 * y - 0.23 * x + 3);
}

Frame::Frame(const Layout& layout, const Brightness& brightness, int padding)
    : size_(layout.input),
      stride_(size_.width + padding),
      bytes_(static_cast<std::size_t>(stride_) * size_.height - padding, 255) {
  std::minstd_rand dither(static_cast<unsigned>(1000 * brightness(3, 5)) + 1);
  for (int y = 0; y < size_.height; ++y) {
    for (int x = 0; x < size_.width; ++x) {
      const double grey = brightness((x + 0.5) / layout.bin - 0.5, (y + 0.5) / layout.bin - 0.5);
      bytes_[y * stride_ + x] = static_cast<std::uint8_t>(
          std::clamp(grey + static_cast<double>(dither() % 300) / 100 - 1, 0.0, 255.0));
    }
  }
}

Layout layout_for(Size input, int bin) {
  const float width = static_cast<float>(input.width) / static_cast<float>(bin);
  const float height = static_cast<float>(input.height) / static_cast<float>(bin);
  return make_layout(input, bin, {0.8F * width, {0.48F * width, 0.51F * height}});
}

std::vector<Corner> grid_corners(const Layout& layout) {
  std::vector<Corner> corners(layout.grid.count());
  for (int tile = 0; tile < layout.grid.count(); ++tile) corners[tile] = layout.grid.corner(tile);
  return corners;
}

std::string difference_from_reference(const BackendFactory& make, const ParityCase& sizes) {
  const Layout layout = layout_for(sizes.input, sizes.bin);
  // This lens also looks past the image's edges.
  const Remap remap =
      make_remap(layout, [](Point p) { return Point{1.03F * p.x + 0.02F * p.y - 0.7F, 1.02F * p.y - 0.4F}; });
  const auto tested = make(layout, remap);
  const auto oracle = make_reference_backend(layout, remap);
  std::vector<Corner> corners = grid_corners(layout);
  corners[0] = {9, 7};
  corners[1] = {1, 1};
  corners[2] = {layout.size().width - layout.grid.side - 1, layout.size().height - layout.grid.side - 1};

  // The keyframe, the previous frame and the current one all differ. The previous has the extreme values.
  const std::array<Brightness, 3> frames{
      waves, [](double x, double y) { return 40 * (waves(x + 0.3, y) - 125); },
      [](double x, double y) { return 0.9 * waves(x - 0.8, y - 0.6) + 5; }};
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const Frame frame(layout, frames[i], sizes.padding);
    for (Backend* backend : {tested.get(), oracle.get()}) {
      backend->prepare(frame.view());
      if (i == 0) make_keyframe(*backend, corners);
    }
    if (i == 0) continue;  // so that two frames are also queued back to back
    if (std::string difference = compare_pyramids(*tested, *oracle); !difference.empty()) return difference;
  }
  if (std::string difference = compare_alignments(*tested, *oracle); !difference.empty()) return difference;
  std::string differences = compare_tile_stages(*tested, *oracle);
  differences += compare_gain_products(*tested, *oracle, Prediction::kLinear);
  differences += compare_gain_products(*tested, *oracle, Prediction::kWarped);
  return differences.empty() ? compare_screening(*tested, *oracle) : differences;
}

}  // namespace nadir::kernels::parity
