#include "kernels/backend.hpp"

#include <algorithm>
#include <stdexcept>

namespace nadir::kernels {

namespace {

template <typename Work>
void timed(std::chrono::nanoseconds& total, const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  total += std::chrono::steady_clock::now() - start;
}

[[noreturn]] void refuse_device_memory(const Backend& backend) {
  throw std::invalid_argument("a frame in device memory needs the cuda back end, not " + backend.name());
}

}  // namespace

Backend::Backend(const Layout& layout)
    : layout_(layout),
      corners_(layout.grid.count(), layout.grid.corner(0)),
      tiles_(layout.grid.count()),
      equations_(algebra::batches_for(layout.grid.count())) {}

void Backend::prepare(GreyView frame) {
  begin_frame(frame);
  timed(times_.prepare, [&] { run_prepare(frame); });
}

void Backend::prepare_from_device(GreyView frame) {
  begin_frame(frame);
  timed(times_.prepare, [&] { run_prepare_from_device(frame); });
}

void Backend::download(GreyView /*on_device*/, std::span<std::uint8_t> /*to*/) {
  refuse_device_memory(*this);
}
void Backend::run_prepare_from_device(GreyView /*frame*/) { refuse_device_memory(*this); }

void Backend::begin_frame(GreyView frame) {
  if (frame.data == nullptr || frame.size != layout_.input || frame.stride < frame.size.width) {
    throw std::invalid_argument("the frame does not have the size that the back end was made for");
  }
  slots_.previous = slots_.current;
  slots_.current = 0;
  while (slots_.current == slots_.previous || slots_.current == slots_.key) ++slots_.current;
}

void Backend::keep_as_keyframe(std::span<const Corner> tiles) {
  if (tiles.size() != corners_.size() ||
      !std::ranges::all_of(tiles, [&](Corner corner) { return layout_.holds(corner); })) {
    throw std::invalid_argument("a keyframe needs as many tiles as the grid has, all inside the image");
  }
  std::ranges::copy(tiles, corners_.begin());
  slots_.key = slots_.current;
  on_new_keyframe();
}

void Backend::find_tiles(const Forecast& forecast) {
  *tile_memory().forecast = forecast;
  timed(times_.align, [&] { run_finding(); });
}

const algebra::NormalEquations& Backend::weigh_tiles(const algebra::Weighing& how) {
  timed(times_.align, [&] { run_weighing(how, sums_); });
  return sums_;
}

std::span<const Batch<algebra::Equations>> Backend::fetch_equations() {
  copy_equations(equations_);
  for (int tile = 0; tile < layout_.grid.count(); ++tile) {
    if (tile_memory().is_free[tile] == 0) set_item(equations_.data(), tile, {});
  }
  return equations_;
}

void Backend::conclude_tiles(const algebra::Conclusion& conclusion) {
  timed(times_.align, [&] { run_conclusion(conclusion); });
}

std::span<const TileAlignment> Backend::align_tiles(std::span<const TileSearch> searches) {
  const auto has_level = [this](const TileSearch& s) {
    return s.coarsest_level >= 0 && s.coarsest_level < layout_.level_count;
  };
  if (searches.size() != tiles_.size() || !std::ranges::all_of(searches, has_level)) {
    throw std::invalid_argument("alignment needs one search per tile, each from a level of the pyramid");
  }
  timed(times_.align, [&] { run_alignment(searches, tiles_); });
  return tiles_;
}

GainProducts Backend::gain_products(const GainRequest& request) {
  if (request.tiles.size() != tiles_.size()) {
    throw std::invalid_argument("the gain products need one flag per tile");
  }
  GainProducts products;
  timed(times_.gain_products, [&] { products = run_gain_products(request); });
  return products;
}

}  // namespace nadir::kernels
