#include "kernels/backend.hpp"

#include <algorithm>
#include <stdexcept>

#include "kernels/power_sums.hpp"

namespace nadir::kernels {

namespace {

template <typename Work>
void timed(std::chrono::nanoseconds& total, const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  total += std::chrono::steady_clock::now() - start;
}

}  // namespace

Backend::Backend(const Layout& layout)
    : layout_(layout), corners_(layout.grid.count(), layout.grid.corner(0)), tiles_(layout.grid.count()) {}

void Backend::prepare(GreyView frame) {
  begin_frame(frame);
  timed(times_.prepare, [&] { run_prepare(frame); });
}

void Backend::prepare_from_device(GreyView frame, GreyView probe) {
  begin_frame(frame);
  timed(times_.prepare, [&] { run_prepare_from_device(frame, probe); });
}

void Backend::run_prepare_from_device(GreyView /*frame*/, GreyView /*probe*/) {
  throw std::invalid_argument("a frame in device memory needs the cuda back end, not " + name());
}

void Backend::begin_frame(GreyView frame) {
  if (frame.data == nullptr || frame.size != layout_.input || frame.stride < frame.size.width) {
    throw std::invalid_argument("the frame does not have the size that the back end was made for");
  }
  slots_.previous = slots_.current;
  slots_.current = 0;
  while (slots_.current == slots_.previous || slots_.current == slots_.key) ++slots_.current;
  has_plane_.at(slots_.current) = false;
}

void Backend::set_keys(std::span<const Batch<KeyTile>> keys) {
  if (std::ssize(keys) != algebra::batches_for(layout_.grid.count()))
    throw std::invalid_argument("a keyframe needs a key for each tile");
  take_keys(keys);
}

void Backend::keep_as_keyframe(std::span<const Corner> tiles) {
  if (tiles.size() != corners_.size() ||
      !std::ranges::all_of(tiles, [&](Corner corner) { return layout_.holds(corner); })) {
    throw std::invalid_argument("a keyframe needs as many tiles as the grid has, all inside the image");
  }
  std::ranges::copy(tiles, corners_.begin());
  slots_.key = slots_.current;
  has_plane_.at(slots_.current) = true;
  timed(times_.align, [&] { on_new_keyframe(); });
}

void Backend::find_tiles(const Forecast& forecast) {
  timed(times_.align, [&] { run_finding(forecast); });
}

const algebra::NormalEquations& Backend::weigh_tiles(const algebra::Weighing& how) {
  timed(times_.align, [&] { run_weighing(how, sums_); });
  return sums_;
}

Census Backend::conclude_tiles(const algebra::Conclusion& conclusion) {
  Census census;
  has_plane_.at(slots_.current) = true;
  timed(times_.align, [&] { census = run_conclusion(conclusion); });
  return census;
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

GainJob Backend::job_for(const GainRequest& request) const {
  return {request.prediction, pixel_warp(request.current_from_previous, layout_.pinhole), request.gain,
          request.choice, has_plane_.at(slots_.previous)};
}

GainProducts Backend::gain_products(const GainRequest& request) {
  if (request.choice.turns < 1) throw std::invalid_argument("the cells must take at least one turn");
  GainProducts products;
  timed(times_.gain_products, [&] { products = run_gain_products(request); });
  return products;
}

}  // namespace nadir::kernels
