#include "pipeline/estimator/rig/turns.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace nadir::pipeline {
namespace {

using Place = std::span<const ImuMark>::iterator;

/// The first sample after `time`. The rate is nearly steady, so it mostly lies where that puts it from
/// `last`.
Place first_after(std::span<const ImuMark> imu, double time, double rate, Place last) {
  constexpr std::ptrdiff_t kNear = 2;
  if (last != imu.end() && std::abs(time - last->time) < 1) {
    const std::ptrdiff_t guess = last - imu.begin() + static_cast<std::ptrdiff_t>((time - last->time) * rate);
    if (guess >= kNear && guess + kNear < std::ssize(imu) && imu[guess - kNear].time <= time &&
        imu[guess + kNear].time > time)
      imu = imu.subspan(guess - kNear + 1, 2 * kNear - 1);
  }
  return std::ranges::upper_bound(imu, time, {}, &ImuMark::time);
}

std::optional<Vector3> turned_at(std::span<const ImuMark> imu, double time, Place after) {
  if (after == imu.begin() || after == imu.end()) return std::nullopt;
  const ImuMark& before = *std::prev(after);
  if (after->time - before.time > Turn::kSpan) return std::nullopt;
  return before.turned + (time - before.time) / (after->time - before.time) * (after->turned - before.turned);
}

}  // namespace

Turns seen_turns(const RigMarks& log) {
  const std::span<const CameraMark> marks = log.camera;
  Turns turns(log.scratch);
  auto end = marks.begin();
  for (const CameraMark& start : marks) {
    if (start.run < 0 || (!turns.empty() && start.time < turns.back().start + 0.95 * Turn::kStride)) continue;
    end = std::find_if(end, marks.end(), [&](const CameraMark& mark) {
      return mark.run >= 0 && mark.time >= start.time + 0.95 * Turn::kSpan;
    });
    if (end == marks.end()) break;
    if (end->run != start.run || end->time > start.time + 2 * Turn::kSpan) continue;
    turns.push_back({start.time, end->time,
                     vector_from_rotation(start.path_from_camera.conjugate() * end->path_from_camera) /
                         (end->time - start.time)});
  }
  return turns;
}

[[gnu::flatten]] void feel(std::span<Turn> turns, std::span<const ImuMark> imu, double offset) {
  const double rate =
      imu.size() < 2 ? 0 : static_cast<double>(imu.size() - 1) / (imu.back().time - imu.front().time);
  auto first = imu.end();
  auto last = imu.end();
  for (Turn& turn : turns) {
    first = first_after(imu, turn.start + offset, rate, first);
    last = first_after(imu, turn.end + offset, rate, last);
    const std::optional<Vector3> start = turned_at(imu, turn.start + offset, first);
    const std::optional<Vector3> end = turned_at(imu, turn.end + offset, last);
    turn.is_felt = start && end;
    turn.felt = turn.is_felt ? Vector3((*end - *start) / (turn.end - turn.start)) : Vector3::Zero();
  }
}

}  // namespace nadir::pipeline
