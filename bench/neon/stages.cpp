// The kernels of one 640x480 frame at the default width, for count.py to trace under an emulator.

#include <cmath>
#include <cstdlib>

#include "kernels/parity.hpp"

namespace nadir::kernels {
namespace {

constexpr Size kInput{640, 480};

/// Crossed triangle waves, moved by so many pixels. Sines would take most of the trace.
std::vector<std::uint8_t> frame_moved_by(int shift) {
  const auto wave = [](int phase) { return std::abs(phase % 128 - 64); };
  std::vector<std::uint8_t> pixels(static_cast<std::size_t>(kInput.width) * kInput.height);
  for (int y = 0, i = 0; y < kInput.height; ++y) {
    for (int x = shift; x < kInput.width + shift; ++x)
      pixels[i++] = static_cast<std::uint8_t>(40 + wave(4 * x + y) + wave(x + 3 * y) + wave(x));
  }
  return pixels;
}

}  // namespace

// The trace names the function that each instruction lies in.
extern "C" [[gnu::noinline]] void next_stage() { asm volatile(""); }

}  // namespace nadir::kernels

int main() {
  using namespace nadir::kernels;
  const Layout layout = parity::layout_for(kInput, 2);
  const auto lens = [](Point p) { return Point{0.97F * p.x + 0.02F * p.y + 1, 0.97F * p.y + 0.02F * p.x}; };
  const auto backend = make_cpu_backend(layout, make_remap(layout, lens));
  const std::vector<std::uint8_t> first = frame_moved_by(0);
  const std::vector<std::uint8_t> second = frame_moved_by(1);
  backend->prepare({first.data(), kInput, kInput.width});
  parity::make_keyframe(*backend, parity::grid_corners(layout));
  next_stage();
  backend->prepare({second.data(), kInput, kInput.width});
  next_stage();
  backend->find_tiles({});
  const bool has_found = backend->weigh_tiles({}).tally.sighted > 0;
  backend->weigh_tiles({});
  backend->conclude_tiles({});
  next_stage();
  backend->gain_products({Prediction::kWarped, {1, -0.005, 0.001, 0.005, 1, 0.001, 0, 0, 1}});
  next_stage();
  return has_found && backend->name() == "cpu (NEON)" ? 0 : 1;
}
