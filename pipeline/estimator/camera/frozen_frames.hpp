#pragma once

#include <algorithm>
#include <vector>

#include "nadir/samples.hpp"

namespace nadir::pipeline {

/// Recognises a camera that delivers its last image again, which would otherwise pass for a vehicle at
/// rest. A live sensor's noise never repeats, so a few rows are enough to tell.
class FrozenFrames {
 public:
  bool repeats(GreyView probe) {
    const auto width = static_cast<std::size_t>(probe.width);
    bool same = rows_.size() == probe.height * width;
    rows_.resize(probe.height * width);
    for (int i = 0; i < probe.height; ++i) {
      same = same && std::equal(probe.row(i), probe.row(i) + width, &rows_[i * width]);
      std::copy_n(probe.row(i), width, &rows_[i * width]);
    }
    return same;
  }

  /// Whether the last probe had one value all over, as in utter darkness.
  [[nodiscard]] bool is_blank() const {
    return std::ranges::adjacent_find(rows_, std::not_equal_to()) == rows_.end();
  }

 private:
  std::vector<std::uint8_t> rows_;
};

}  // namespace nadir::pipeline
