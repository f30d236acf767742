#include "pipeline/estimator/rig/image_quality.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace nadir::pipeline {
namespace {

constexpr double kPoorShare = 0.25;  // of the tiles
constexpr double kFastFlow = 0.3;    // 1/s
/// Blur takes the gradients along the motion and leaves those across it.
constexpr double kSmearedRatio = 0.6;
constexpr int kSaturated = 253;
constexpr int kTwelveBits = 17;  // of 255, in a file with 16

}  // namespace

void ImageQuality::add(GreyView frame, double inlier_share, const Vector2& flow) {
  const int reach = std::max(frame.width / 320, 1);
  Matrix2 gradients = Matrix2::Zero();
  double count = 0;
  double saturated = 0;
  double sum = 0;
  for (int y = reach; y < frame.height - reach; y += 3 * reach) {
    for (int x = reach; x < frame.width - reach; x += 3 * reach) {
      const std::uint8_t* row = frame.row(y);
      const Vector2 gradient(row[x + reach] - row[x - reach],
                             frame.row(y + reach)[x] - frame.row(y - reach)[x]);
      gradients += gradient * gradient.transpose();
      saturated += row[x] >= kSaturated ? 1 : 0;
      sum += row[x];
      brightest_ = std::max(brightest_, row[x]);
      ++count;
    }
  }
  ++frames_;
  poor_frames_ += inlier_share < kPoorShare ? 1 : 0;
  saturated_share_ += saturated / count;
  brightness_ += sum / count;
  if (flow.norm() < kFastFlow) return;
  const double along = flow.normalized().dot(gradients * flow.normalized());
  ++fast_frames_;
  smeared_frames_ += along < kSmearedRatio * (gradients.trace() - along) ? 1 : 0;
}

Findings ImageQuality::findings() const {
  if (frames_ == 0) return {};
  Findings findings;
  const auto add = [&](std::string text) {
    findings.push_back({Severity::kAdvice, "images", std::move(text)});
  };
  if (4 * poor_frames_ > frames_) {
    add(fmt::format(
        "too little texture in {} % of them; fly over patterned ground, add light, and check the focus",
        100 * poor_frames_ / frames_));
  }
  if (fast_frames_ > 20 && 10 * smeared_frames_ > 7 * fast_frames_)
    add("motion blur; shorten the exposure and raise the gain, or fly slower or higher");
  if (saturated_share_ > 0.1 * frames_)
    add(fmt::format("saturation in {:.0f} % of the pixels; shorten the exposure or lower the gain",
                    100 * saturated_share_ / frames_));
  if (brightest_ > 1 && brightest_ < kTwelveBits) {
    add(
        fmt::format("no pixel is above {} of 255. If they have 10 or 12 bits in 16, shift those to the top; "
                    "else add light",
                    brightest_));
  } else if (brightness_ < 20.0 * frames_) {
    add(fmt::format("they are dark, at {:.0f} of 255; add light or gain", brightness_ / frames_));
  }
  if (findings.empty()) findings.push_back({Severity::kSound, "images", "textured, sharp and well exposed"});
  return findings;
}

}  // namespace nadir::pipeline
