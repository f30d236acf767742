#include "pipeline/estimator/tracking/fixed_parts.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nadir::pipeline {
namespace {

constexpr double kLeastTurn = 2;  // pixels; the step of the gradients, over which they change

constexpr double kChanged = 0.4;  // a likeness
constexpr double kLeastChangedShare = 0.45;

constexpr double kLearningShare = 0.25;
constexpr double kFixedEvidence = 0.6;

}  // namespace

FixedParts::FixedParts(const kernels::Layout& layout)
    : cells_(layout),
      focal_(layout.pinhole.focal / static_cast<float>(1 << cells_.level_index())),
      before_(cells_.pixels()),
      comparisons_(cells_.count()),
      is_fixed_(comparisons_.size()),
      evidence_(comparisons_.size()) {}

bool FixedParts::has_ground_moved(double turned_pixels) const {
  // A blank cell is like nothing even at rest. The cells that stayed tell how much of its change is noise.
  float noise = 0;
  float same = 0;
  for (const ImageCells::Comparison& cell : comparisons_) {
    if (cell.likeness > ImageCells::kSame) noise += (cell.change - noise) / ++same;
  }
  // Faint ground shows no change above the noise, but cannot have stayed while the camera turned.
  const float least_change = turned_pixels > kLeastTurn ? 0 : std::min(2 * noise, ImageCells::kClearChange);
  const auto changed = std::ranges::count_if(comparisons_, [&](const ImageCells::Comparison& cell) {
    return cell.likeness < kChanged && cell.change >= least_change;
  });
  return static_cast<double>(changed) >= kLeastChangedShare * static_cast<double>(comparisons_.size());
}

void FixedParts::turn(Time stamp, const Vector3& angles) {
  turned_ = turned_ * std::max(1 - to_seconds(stamp - std::exchange(last_stamp_, stamp)), 0.0) + angles;
}

bool FixedParts::watch(const std::vector<kernels::Pixel>& image) {
  bool has_changed = false;
  if (std::exchange(has_looked_, true)) {
    cells_.compare(before_.data(), image.data(), comparisons_);
    // The older image is kept until the ground has moved on.
    if (!has_ground_moved(focal_ * turned_.head<2>().norm())) return false;
    for (std::size_t cell = 0; cell < evidence_.size(); ++cell) {
      if (comparisons_[cell].is_blank) continue;  // legs are still there in the dark
      evidence_[cell] += static_cast<float>(kLearningShare) *
                         ((comparisons_[cell].likeness > ImageCells::kSame ? 1.0F : 0.0F) - evidence_[cell]);
      const std::uint8_t is_fixed = evidence_[cell] > kFixedEvidence ? 1 : 0;
      has_changed = std::exchange(is_fixed_[cell], is_fixed) != is_fixed || has_changed;
    }
    has_changed = has_changed || !is_learned();
    most_evidence_ += kLearningShare * (1 - most_evidence_);
  }
  before_ = image;
  turned_.setZero();
  return has_changed;
}

bool FixedParts::is_learned() const { return most_evidence_ > kFixedEvidence; }

kernels::Mask FixedParts::mask() const {
  return {.fixed = std::ranges::count(is_fixed_, 1) > 0 ? is_fixed_.data() : nullptr,
          .cells = cells_.size(),
          .cell_side = static_cast<float>(cells_.side()),
          .is_complete = is_learned()};
}

}  // namespace nadir::pipeline
