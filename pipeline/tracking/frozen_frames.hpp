#pragma once

#include <algorithm>
#include <vector>

#include "kernels/image.hpp"

namespace nadir::pipeline {

/// Recognises a camera that delivers its last image again, which would otherwise pass for a vehicle at
/// rest. A live sensor's noise never repeats, so a few rows are enough to tell.
class FrozenFrames {
 public:
  bool repeats(kernels::GreyView frame) {
    constexpr int kRows = 16;
    const auto width = static_cast<std::size_t>(frame.size.width);
    bool same = rows_.size() == kRows * width;
    rows_.resize(kRows * width);
    for (int i = 0; i < kRows; ++i) {
      const std::uint8_t* row = frame.row((2 * i + 1) * frame.size.height / (2 * kRows));
      same = same && std::equal(row, row + width, &rows_[i * width]);
      std::copy_n(row, width, &rows_[i * width]);
    }
    return same;
  }

 private:
  std::vector<std::uint8_t> rows_;
};

}  // namespace nadir::pipeline
