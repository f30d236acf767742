// Plain loops that read like the equations. The other back ends are tested against this one.

#include <algorithm>
#include <utility>

#include "kernels/host_backend.hpp"
#include "kernels/pixel_math.hpp"
#include "kernels/power_sums.hpp"
#include "kernels/tile_solver.hpp"

namespace nadir::kernels {
namespace {

template <typename Function>
void fill(View<Pixel> image, const Function& pixel) {
  for (int y = 0; y < image.size.height; ++y) {
    for (int x = 0; x < image.size.width; ++x) image.at(x, y) = pixel(x, y);
  }
}

void smooth(ImageView from, View<Pixel> to) {
  fill(to, [&](int x, int y) {
    return smoothed_pixel([&](int u, int v) {
      return from.at(std::clamp(x + u, 0, from.size.width - 1), std::clamp(y + v, 0, from.size.height - 1));
    });
  });
}

class WindowSums {
 public:
  using Pyramid = std::array<ImageView, kMostLevels>;

  WindowSums(const Pyramid& key, const Pyramid& frame) : key_(key), frame_(frame) {}

  KeySums key(Window window) {
    window_ = window;
    return total<KeySums>([](Point gradient, float t, Point) { return key_terms(gradient, t); });
  }

  [[nodiscard]] MatchSums match(const Warp& frame_from_window) const {
    return total<MatchSums>([&](Point gradient, float t, Point p) {
      return match_terms(gradient, t, bilinear(frame_[window_.level], frame_from_window(p.x, p.y)));
    });
  }

 private:
  template <typename Sums, typename Function>
  [[nodiscard]] Sums total(const Function& terms_of) const {
    const ImageView key = key_[window_.level];
    std::array<double, std::tuple_size_v<Sums>> exact{};
    for (int v = 0; v < window_.side; ++v) {
      for (int u = 0; u < window_.side; ++u) {
        const int x = window_.x + u;
        const int y = window_.y + v;
        const Sums terms = terms_of(sobel(key, x, y), grey_at(key, x, y) - kMidGrey,
                                    Point{static_cast<float>(u), static_cast<float>(v)});
        for (std::size_t i = 0; i < terms.size(); ++i) exact[i] += terms[i];
      }
    }
    Sums sums{};
    std::ranges::transform(exact, sums.begin(), [](double sum) { return static_cast<float>(sum); });
    return sums;
  }

  Pyramid key_;
  Pyramid frame_;
  Window window_;
};

class ReferenceBackend final : public HostBackend {
 public:
  ReferenceBackend(const Layout& layout, Remap remap)
      : HostBackend(layout, std::move(remap)), unsmoothed_(layout.pyramid_pixels) {}

  [[nodiscard]] std::string name() const override { return "reference"; }

 private:
  View<Pixel> unsmoothed(int level) { return layout().levels[level].in(unsmoothed_.data()); }

  void run_prepare(GreyView frame) override {
    fill(binned(), [&](int x, int y) { return binned_pixel(frame, layout().bin, x, y); });
    fill(unsmoothed(0), [&](int x, int y) {
      const int index = y * binned().stride + x;
      return remapped_pixel(binned().read_only(), remap().offsets[index], remap().weights[index]);
    });
    smooth(unsmoothed(0).read_only(), current(0));
    for (int level = 1; level < layout().level_count; ++level) {
      fill(unsmoothed(level),
           [&](int x, int y) { return halved_pixel(current(level - 1).read_only(), x, y); });
      smooth(unsmoothed(level).read_only(), current(level));
    }
  }

  void run_alignment(std::span<const TileSearch> searches, std::span<TileAlignment> tiles) override {
    const auto pyramid = [&](int slot) {
      WindowSums::Pyramid levels;
      for (int level = 0; level < layout().level_count; ++level) levels[level] = image(slot, level);
      return levels;
    };
    WindowSums sums(pyramid(slots().key), pyramid(slots().current));
    for (int tile = 0; tile < layout().grid.count(); ++tile) {
      tiles[tile] = align_tile(layout(), corners()[tile], searches[tile], sums);
    }
  }

  void plan_tiles() override {
    for_each_tile([this](int batch, int lane) { plan_stage(memory(), *memory().forecast, batch, lane); });
  }

  void sight_tiles() override {
    for_each_tile([this](int batch, int lane) { sight_stage(memory(), *memory().forecast, batch, lane); });
  }

  void run_weighing(const algebra::Weighing& how, algebra::NormalEquations& sums) override {
    sums = algebra::sum_equations(fetch_equations(), how);
  }

  void update_tiles(const algebra::Conclusion& conclusion) override {
    for_each_tile(
        [&](int batch, int lane) { conclude_stage(memory(), *memory().forecast, conclusion, batch, lane); });
  }

  GainProducts sum_cells(const GainRequest& request, std::span<const std::uint8_t> chosen) override {
    const TileGrid& grid = layout().grid;
    const Warp warp = pixel_warp(request.current_from_previous, layout().pinhole);
    GainProducts sums;
    for (int tile = 0; tile < grid.count(); ++tile) {
      if (chosen[tile] == 0) continue;
      for (int i = 0; i < grid.side * grid.side; ++i) {
        add(sums, request, warp, grid.corner(tile).x + i % grid.side, grid.corner(tile).y + i / grid.side);
      }
    }
    return sums;
  }

  void add(GainProducts& sums, const GainRequest& request, const Warp& warp, int x, int y) const {
    const ImageView previous = image(slots().previous, 0);
    const ImageView current = image(slots().current, 0);
    const double focal = layout().pinhole.focal;
    const Point centre = layout().pinhole.centre;
    const Point pixel{static_cast<float>(x), static_cast<float>(y)};

    const std::array p{(pixel.x - centre.x) / focal, (pixel.y - centre.y) / focal, 1.0};
    const double ix = focal * sobel(previous, x, y).x;
    const double iy = focal * sobel(previous, x, y).y;
    const std::array g{ix, iy, -p[0] * ix - p[1] * iy};
    const auto g_p = [&](int i) { return g[i / 3] * p[i % 3]; };

    double e = -grey_at(previous, x, y);
    if (request.prediction == Prediction::kWarped) {
      e += request.gain * bilinear(current, warp(pixel.x, pixel.y));
    } else {
      e += grey_at(current, x, y);
      for (int i = 0; i < 9; ++i) e -= g_p(i) * ((i % 4 == 0 ? 1 : 0) - request.current_from_previous[i]);
    }

    for (int i = 0; i < 9; ++i) {
      sums.products[i] += e * g_p(i);
      for (int j = 0; j < 9; ++j) sums.moments[9 * i + j] += g_p(i) * g_p(j);
    }
    sums.squared_error += e * e;
    ++sums.pixels;
  }

  std::vector<Pixel> unsmoothed_;
};

}  // namespace

std::unique_ptr<Backend> make_reference_backend(const Layout& layout, Remap remap) {
  return std::make_unique<ReferenceBackend>(layout, std::move(remap));
}

}  // namespace nadir::kernels
