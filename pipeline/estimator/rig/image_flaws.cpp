#include "pipeline/estimator/rig/image_flaws.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "observers/geometry.hpp"
#include "observers/median.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLookEvery = 0.12;  // s
constexpr int kLargestShear = 128;   // pixels
constexpr int kBlocks = 8;           // a side
constexpr int kFewestViews = 12;

/// Pixels. It makes a large frame look like one of 320 across.
int stride_for(GreyView frame) { return std::max(frame.width / 320, 1); }

/// Between some rows and those `rows` below them, shifted by `shift` pixels.
double row_difference(GreyView frame, int rows, int shift) {
  const std::ptrdiff_t count = frame.width - std::abs(shift);
  double sum = 0;
  for (int y = 0; y + rows < frame.height; y += frame.height / kBlocks) {
    const std::uint8_t* upper = frame.row(y) + std::max(-shift, 0);
    const std::uint8_t* lower = frame.row(y + rows) + std::max(shift, 0);
    int in_row = 0;
    for (std::ptrdiff_t x = 0; x < count; ++x) in_row += std::abs(upper[x] - lower[x]);
    sum += in_row;
  }
  return sum / static_cast<double>(count);
}

/// By how much each row is shifted against the one above, or 0.
int shear_of(GreyView frame) {
  const int reach = std::min(kLargestShear, frame.width / 4);
  int best = 0;
  double least = row_difference(frame, 1, 0) / 1.5;
  for (int shift = -reach; shift <= reach; ++shift) {
    if (const double difference = row_difference(frame, 1, shift); difference < least) {
      least = difference;
      best = shift;
    }
  }
  // Slanted stripes are as much alike three rows on.
  return row_difference(frame, 3, 3 * best) > 1.3 * least ? best : 0;
}

/// Fine gradients over coarse ones, in the direction in which that is largest. Motion blurs only one
/// direction.
double sharpness_of(GreyView frame) {
  const int reach = stride_for(frame);
  std::array<Matrix2, 2> gradients{Matrix2::Zero(), Matrix2::Identity()};
  for (int y = 3 * reach; y < frame.height - 3 * reach; y += 3 * reach) {
    for (int x = 3 * reach; x < frame.width - 3 * reach; x += 3 * reach) {
      for (const int coarse : {0, 1}) {
        const int step = reach * (1 + 2 * coarse);
        const Vector2 gradient(frame.row(y)[x + step] - frame.row(y)[x - step],
                               frame.row(y + step)[x] - frame.row(y - step)[x]);
        gradients.at(coarse) += gradient * gradient.transpose();
      }
    }
  }
  const Matrix2 ratio = gradients[1].inverse() * gradients[0];
  return ratio.trace() / 2 + std::sqrt(std::max(square(ratio.trace() / 2) - ratio.determinant(), 0.0));
}

/// The means of a coarse grid, with the overall mean and contrast taken out.
Eigen::ArrayXf blocks_of(GreyView frame) {
  const int step = 2 * stride_for(frame);
  Eigen::ArrayXf blocks = Eigen::ArrayXf::Zero(Eigen::Index{4} * kBlocks * kBlocks);
  const int width = frame.width / (2 * kBlocks * step) * step;
  const int height = frame.height / (2 * kBlocks * step) * step;
  for (int y = 0; y < 2 * kBlocks * height; y += step) {
    for (int x = 0; x < 2 * kBlocks * width; x += step)
      blocks[y / height * 2 * kBlocks + x / width] += static_cast<float>(frame.row(y)[x]);
  }
  // Differences of neighbours, which vignetting hardly changes.
  const Eigen::ArrayXf steps = blocks.tail(blocks.size() - 1) - blocks.head(blocks.size() - 1);
  return steps / std::sqrt(steps.square().sum() + 1);
}

}  // namespace

void ImageFlaws::add(double time, GreyView frame) {
  if (time - looked_ < kLookEvery) return;
  looked_ = time;
  ++shears_[shear_of(frame)];
  sharpness_.push_back(sharpness_of(frame));
  Eigen::ArrayXf blocks = blocks_of(frame);
  if (last_blocks_.size() > 0 && (blocks * last_blocks_).sum() > 0.5F) return;
  last_blocks_ = std::move(blocks);
  add_fine_detail(frame);
}

void ImageFlaws::add_fine_detail(GreyView frame) {
  const int reach = 2 * stride_for(frame);
  if (views_++ == 0)
    detail_sums_ = detail_powers_ = Eigen::ArrayXXf::Zero(frame.width / reach - 2, frame.height / reach - 2);
  for (int j = 0; j < detail_sums_.cols(); ++j) {
    for (int i = 0; i < detail_sums_.rows(); ++i) {
      const int x = (i + 1) * reach;
      const int y = (j + 1) * reach;
      const auto detail =
          static_cast<float>(4 * frame.row(y)[x] - frame.row(y)[x - reach] - frame.row(y)[x + reach] -
                             frame.row(y - reach)[x] - frame.row(y + reach)[x]);
      detail_sums_(i, j) += detail;
      detail_powers_(i, j) += detail * detail;
    }
  }
}

double ImageFlaws::fixed_share() const {
  if (views_ < kFewestViews) return 0;
  const Eigen::Index width = detail_sums_.rows() / kBlocks;
  const Eigen::Index height = detail_sums_.cols() / kBlocks;
  std::vector<double> shares;
  for (Eigen::Index block = 0; block < Eigen::Index{kBlocks} * kBlocks; ++block) {
    const auto part = [&](const Eigen::ArrayXXf& all) {
      return all.block(block % kBlocks * width, block / kBlocks * height, width, height);
    };
    shares.push_back((part(detail_sums_).square().sum() / (part(detail_powers_).sum() + 1) - 1.0) /
                     (views_ - 1));
  }
  return median_of(shares);
}

double ImageFlaws::defocused_share() const {
  constexpr std::ptrdiff_t kReach = 10;  // frames that were looked at
  constexpr double kBlurred = 0.65;
  double blurred = 0;
  for (std::ptrdiff_t i = kReach; i + kReach < std::ssize(sharpness_); ++i) {
    const auto now = sharpness_.begin() + i;
    const double around =
        std::min(*std::max_element(now - kReach, now), *std::max_element(now + 1, now + 1 + kReach));
    blurred += *now < kBlurred * around ? 1 : 0;
  }
  return blurred / static_cast<double>(sharpness_.size() + 1);
}

Findings ImageFlaws::faults() const {
  constexpr double kLargestFixedShare = 0.12;
  constexpr double kLargestDefocusedShare = 0.2;
  if (shears_.empty()) return {};
  const auto [shear, count] = *std::ranges::max_element(shears_, {}, &std::pair<const int, int>::second);
  if (shear != 0 && count > kFewestViews && 5 * count > 4 * static_cast<int>(sharpness_.size())) {
    return {
        {Severity::kFault, "images",
         fmt::format("each row is shifted by {} pixels against the one above: the driver's row padding is "
                     "ignored. Read the rows with its stride",
                     std::abs(shear))}};
  }
  Findings faults;
  if (fixed_share() > kLargestFixedShare)
    faults.push_back({Severity::kFault, "images",
                      "a fine pattern moves with the camera; switch a depth camera's dot projector off, or "
                      "clean the lens"});
  if (defocused_share() > kLargestDefocusedShare)
    faults.push_back(
        {Severity::kFault, "images",
         "they go in and out of focus, which changes the focal length; switch the autofocus off"});
  return faults;
}

}  // namespace nadir::pipeline
