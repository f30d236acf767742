#pragma once

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "kernels/backend.hpp"

namespace nadir::kernels {

/// The buffers of a back end that computes in host memory.
class HostBackend : public Backend {
 public:
  void copy_level(int level, std::span<Pixel> to) final {
    std::copy_n(current(level).data, layout().levels[level].pixels(), to.begin());
  }

 protected:
  HostBackend(const Layout& layout, Remap remap) : Backend(layout), remap_(std::move(remap)) {
    constexpr int kOverrun = 4 * kRowAlignment;  // a vector loop may look this far past the last row
    for (std::vector<Pixel>& pyramid : pyramids_) pyramid.resize(layout.pyramid_pixels + kOverrun);
    binned_.resize(remap_.offsets.size() + layout.levels[0].stride + kOverrun);  // and a row further
  }

  [[nodiscard]] const Remap& remap() const { return remap_; }
  View<Pixel> binned() { return layout().levels[0].in(binned_.data()); }

  View<Pixel> current(int level) { return layout().levels[level].in(pyramids_[slots().current].data()); }
  [[nodiscard]] ImageView image(int slot, int level) const {
    return layout().levels[level].in(pyramids_[slot].data());
  }

 private:
  Remap remap_;
  std::vector<Pixel> binned_;

  std::array<std::vector<Pixel>, kSlots> pyramids_;
};

}  // namespace nadir::kernels
