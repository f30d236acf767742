#include "pipeline/estimator/tracking/fixed_parts.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "observers/geometry.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kCellSide = 8;
constexpr Time kLookEvery = std::chrono::milliseconds(120);
constexpr double kLeastGradient = 1.5;  // grey levels a pixel, RMS
constexpr auto kBlankPower = static_cast<float>(square(kCellSide * kLeastGradient * kernels::kStepsPerGrey));

constexpr double kLeastTurn = 2;  // pixels; the step of the gradients, over which they change

// Correlations.
constexpr double kChanged = 0.4;
constexpr double kSame = 0.8;
constexpr double kLeastChangedShare = 0.45;

constexpr double kLearningShare = 0.25;
constexpr double kFixedEvidence = 0.6;

/// The coarsest that is fine enough.
int watched_level(const kernels::Layout& layout) {
  int level = 0;
  while (level + 1 < layout.level_count && layout.levels[level + 1].size.width >= kCoarseWidth) ++level;
  return level;
}

}  // namespace

FixedParts::FixedParts(const kernels::Layout& layout)
    : level_index_(watched_level(layout)),
      level_{layout.levels[level_index_].size, layout.levels[level_index_].stride},
      cells_{(level_.size.width - 1) / kCellSide, (level_.size.height - 1) / kCellSide},
      before_(level_.pixels()),
      now_(before_.size()),
      comparisons_(static_cast<std::size_t>(cells_.width) * cells_.height),
      is_fixed_(comparisons_.size()),
      evidence_(comparisons_.size()) {}

FixedParts::Comparison FixedParts::compare(int cell) const {
  const kernels::ImageView first = level_.in(before_.data());
  const kernels::ImageView second = level_.in(now_.data());
  const int left = cell % cells_.width * kCellSide;
  const int top = cell / cells_.width * kCellSide;
  // 32 squares of differences of 13 bits just fit.
  int products = 0;
  int first_power = 0;
  int second_power = 0;
  const auto add = [&](int a, int b) {
    products += a * b;
    first_power += a * a;
    second_power += b * b;
  };
  for (int y = top; y < top + kCellSide; y += 2) {
    for (int x = left; x < left + kCellSide; x += 2) {
      add(first.at(x + 2, y) - first.at(x, y), second.at(x + 2, y) - second.at(x, y));
      add(first.at(x, y + 2) - first.at(x, y), second.at(x, y + 2) - second.at(x, y));
    }
  }
  const auto power = [](int sum) { return std::max(static_cast<float>(sum), kBlankPower); };
  return {
      static_cast<float>(products) / std::sqrt(power(first_power) * power(second_power)),
      static_cast<float>(first_power) + static_cast<float>(second_power) - 2 * static_cast<float>(products),
      static_cast<float>(std::min(first_power, second_power)) < kBlankPower};
}

bool FixedParts::has_ground_moved(double turned_pixels) const {
  // A blank cell is like nothing even at rest. The cells that stayed tell how much of its change is noise.
  float noise = 0;
  float same = 0;
  for (const Comparison& cell : comparisons_) {
    if (cell.likeness > kSame) noise += (cell.change - noise) / ++same;
  }
  // Faint ground shows no change above the noise, but cannot have stayed while the camera turned.
  const float least_change = turned_pixels > kLeastTurn ? 0 : 2 * std::min(noise, kBlankPower);
  const auto changed = std::ranges::count_if(comparisons_, [&](const Comparison& cell) {
    return cell.likeness < kChanged && cell.change >= least_change;
  });
  return static_cast<double>(changed) >= kLeastChangedShare * static_cast<double>(comparisons_.size());
}

bool FixedParts::watch(kernels::Backend& backend, Time stamp, const Vector3& turn) {
  turned_ = turned_ * std::max(1 - to_seconds(stamp - std::exchange(last_stamp_, stamp)), 0.0) + turn;
  if (stamp - looked_ < kLookEvery) return false;
  looked_ = stamp;
  backend.copy_level(level_index_, now_);
  bool has_changed = false;
  if (std::exchange(has_looked_, true)) {
    for (int cell = 0; cell < std::ssize(comparisons_); ++cell) comparisons_[cell] = compare(cell);
    // The older image is kept until the ground has moved on.
    const double focal = backend.layout().pinhole.focal / static_cast<float>(1 << level_index_);
    if (!has_ground_moved(focal * turned_.head<2>().norm())) return false;
    for (std::size_t cell = 0; cell < evidence_.size(); ++cell) {
      if (comparisons_[cell].is_blank) continue;  // legs are still there in the dark
      evidence_[cell] += static_cast<float>(kLearningShare) *
                         ((comparisons_[cell].likeness > kSame ? 1.0F : 0.0F) - evidence_[cell]);
      const std::uint8_t is_fixed = evidence_[cell] > kFixedEvidence ? 1 : 0;
      has_changed = std::exchange(is_fixed_[cell], is_fixed) != is_fixed || has_changed;
    }
    has_changed = has_changed || !is_learned();
    most_evidence_ += kLearningShare * (1 - most_evidence_);
  }
  std::swap(before_, now_);
  turned_.setZero();
  return has_changed;
}

bool FixedParts::is_learned() const { return most_evidence_ > kFixedEvidence; }

kernels::Mask FixedParts::mask() const {
  return {.fixed = std::ranges::count(is_fixed_, 1) > 0 ? is_fixed_.data() : nullptr,
          .cells = cells_,
          .cell_side = static_cast<float>(kCellSide << level_index_),
          .is_complete = is_learned()};
}

}  // namespace nadir::pipeline
