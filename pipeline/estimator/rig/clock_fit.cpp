#include "pipeline/estimator/rig/clock_fit.hpp"

#include <algorithm>
#include <cmath>

#include "pipeline/estimator/rig/rotation_fit.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kSearchReach = 1;  // s

/// The camera's times with a step or a drift taken out, and how well they then fit.
struct Retiming {
  double change = 0;  // s by which the frames' clock gains
  double unexplained = 1;
};

std::optional<RotationFit> fit_part(const RigMarks& log, std::span<const CameraMark> part, double expected) {
  if (part.empty()) return std::nullopt;
  const auto at = [&](double time) { return std::ranges::lower_bound(log.imu, time, {}, &ImuMark::time); };
  const std::span imu(at(part.front().time + expected - kSearchReach),
                      at(part.back().time + expected + kSearchReach));
  std::optional<RotationFit> fit = fit_rotation({part, imu}, expected, OffsetSearch::kAnywhere);
  return fit && fit->unexplained < RotationFit::kLargestUnexplained ? fit : std::nullopt;
}

/// What the frames' clock gains from before mark `split` to after it, with its sigma.
std::optional<Vector2> gain_at(const RigMarks& log, std::span<const CameraMark> marks, std::size_t split,
                               double expected, double expected_gain) {
  const std::optional<RotationFit> before = fit_part(log, marks.first(split), expected);
  const std::optional<RotationFit> after =
      before ? fit_part(log, marks.subspan(split), before->offset - expected_gain) : std::nullopt;
  if (!before || !after) return std::nullopt;
  return Vector2(before->offset - after->offset, std::hypot(before->offset_sigma, after->offset_sigma));
}

Retiming judged(const RigMarks& log, std::span<const CameraMark> marks, double expected,
                const Vector2& change) {
  if (!(std::abs(change[0]) > std::max(kOffsetTolerance, kFaultSigmas * change[1]))) return {};
  const std::optional<RotationFit> fit = fit_part(log, marks, expected);
  return fit ? Retiming{change[0], fit->unexplained} : Retiming();
}

Retiming as_step(const RigMarks& log, std::size_t split, double expected) {
  const double gap = log.camera[split].time - log.camera[split - 1].time;
  const std::optional<Vector2> gain = gain_at(log, log.camera, split, expected, gap);
  if (!gain || gain->x() >= gap) return {};
  std::vector<CameraMark> marks(log.camera.begin(), log.camera.end());
  for (CameraMark& mark : std::span(marks).subspan(split)) mark.time -= gain->x();
  return judged(log, marks, expected, *gain);
}

Retiming as_drift(const RigMarks& log, double expected) {
  constexpr int kPasses = 3;  // a fast drift smears each half's own offset
  std::vector<CameraMark> marks(log.camera.begin(), log.camera.end());
  const double seconds = marks.back().time;
  Vector2 change = Vector2::Zero();
  for (int pass = 0; pass < kPasses; ++pass) {
    const std::optional<Vector2> gain = gain_at(log, marks, marks.size() / 2, expected, 0);
    if (!gain || std::abs(gain->x()) > seconds / 10) return {};
    change = {change[0] + 2 * gain->x(), 2 * gain->y()};
    for (CameraMark& mark : marks) mark.time -= 2 * gain->x() * (mark.time / seconds - 0.5);
  }
  return judged(log, marks, expected, change);
}

}  // namespace

std::optional<Finding> clock_fault(const RigMarks& log, double expected) {
  const std::optional<RotationFit> whole = fit_rotation(log, expected, OffsetSearch::kAnywhere);
  if (!whole) return std::nullopt;
  if (whole->unexplained < RotationFit::kLargestUnexplained) expected = whole->offset;
  const auto step_to = [&](std::size_t i) { return log.camera[i].time - log.camera[i - 1].time; };
  std::size_t split = 1;
  for (std::size_t i = 2; i < log.camera.size(); ++i) split = step_to(i) > step_to(split) ? i : split;

  const Retiming step = as_step(log, split, expected);
  const Retiming drift = as_drift(log, expected);
  if (!(std::min(step.unexplained, drift.unexplained) < whole->unexplained)) return std::nullopt;
  if (step.unexplained < drift.unexplained) {
    return Finding{
        Severity::kFault, "time",
        fmt::format("the camera's clock steps by {:.0f} ms, {:.1f} s after the first frame; stamp the frames "
                    "on a monotonic clock",
                    1e3 * step.change, log.camera[split - 1].time)};
  }
  return Finding{Severity::kFault, "time", drift_in_words(drift.change / log.camera.back().time)};
}

}  // namespace nadir::pipeline
