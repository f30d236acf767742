#include "pipeline/estimator/rig/turns.hpp"

#include <algorithm>
#include <optional>

namespace nadir::pipeline {
namespace {

std::optional<Vector3> turned_at(std::span<const ImuMark> imu, double time) {
  const auto after = std::ranges::upper_bound(imu, time, {}, &ImuMark::time);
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

void feel(std::span<Turn> turns, std::span<const ImuMark> imu, double offset) {
  for (Turn& turn : turns) {
    const std::optional<Vector3> start = turned_at(imu, turn.start + offset);
    const std::optional<Vector3> end = turned_at(imu, turn.end + offset);
    turn.is_felt = start && end;
    turn.felt = turn.is_felt ? Vector3((*end - *start) / (turn.end - turn.start)) : Vector3::Zero();
  }
}

}  // namespace nadir::pipeline
