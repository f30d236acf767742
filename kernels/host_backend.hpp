#pragma once

#include <array>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"

namespace nadir::kernels {

/// The buffers of a back end that computes in host memory.
class HostBackend : public Backend {
 public:
  [[nodiscard]] std::vector<Pixel> current_pyramid() final { return pyramids_[slots().current]; }

 protected:
  HostBackend(const Layout& layout, Remap remap) : Backend(layout), remap_(std::move(remap)) {
    // A vector loop that halves a level may read this far past the last row.
    const int pixels = layout.pyramid_pixels + 2 * kRowAlignment;
    for (std::vector<Pixel>& pyramid : pyramids_) pyramid.resize(pixels);
    unsmoothed_.resize(pixels);
    binned_.resize(remap_.offsets.size());
  }

  [[nodiscard]] const Remap& remap() const { return remap_; }
  View<Pixel> binned() { return layout().levels[0].in(binned_.data()); }
  View<Pixel> unsmoothed(int level) { return layout().levels[level].in(unsmoothed_.data()); }
  View<Pixel> current(int level) { return layout().levels[level].in(pyramids_[slots().current].data()); }
  [[nodiscard]] ImageView image(int slot, int level) const {
    return layout().levels[level].in(pyramids_[slot].data());
  }

 private:
  Remap remap_;
  std::vector<Pixel> binned_;
  std::vector<Pixel> unsmoothed_;
  std::array<std::vector<Pixel>, kSlots> pyramids_;
};

}  // namespace nadir::kernels
