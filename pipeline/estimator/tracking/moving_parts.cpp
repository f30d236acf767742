#include "pipeline/estimator/tracking/moving_parts.hpp"

#include <utility>

namespace nadir::pipeline {

MovingParts::MovingParts(const kernels::Layout& layout)
    : cells_(layout),
      size_(layout.size()),
      older_(cells_.pixels()),
      newer_(older_),
      comparisons_(cells_.count()) {}

void MovingParts::watch(Time stamp, const std::vector<kernels::Pixel>& image, const kernels::Mask& mask) {
  constexpr Time kRenewEvery = std::chrono::milliseconds(450);
  constexpr double kLeastShare = 0.05;
  if (!renewed_) older_ = newer_ = image;
  cells_.compare(older_.data(), image.data(), comparisons_);
  const auto centre = [&](int index) {
    return (static_cast<float>(index) + 0.5F) * static_cast<float>(cells_.side());
  };
  int moving = 0;
  for (int cell = 0; cell < cells_.count(); ++cell) {
    const bool has_changed = comparisons_[cell].likeness < ImageCells::kSame &&
                             comparisons_[cell].change > ImageCells::kClearChange;
    const int columns = cells_.size().width;
    moving +=
        has_changed && !mask.covers({centre(cell % columns), centre(cell / columns)}, cells_.side(), size_)
            ? 1
            : 0;
  }
  are_there_ = moving > kLeastShare * cells_.count();
  if (renewed_ && stamp - *renewed_ < kRenewEvery) return;
  std::swap(older_, newer_);
  newer_ = image;
  renewed_ = stamp;
}

}  // namespace nadir::pipeline
