#include "pipeline/estimator/rig/stream_findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace nadir::pipeline {
namespace {

constexpr double kLargestDroppedShare = 0.05;
constexpr double kLargestJitter = 0.0015;  // s
constexpr double kSlowestCamera = 14;      // Hz
constexpr double kSlowestImu = 75;

/// Sums over stretches of steps, each of which has one period.
struct Tally {
  double slots = 0;
  std::vector<double> errors;  // s

  void add(std::span<const double> steps) {
    std::vector<double> sorted(steps.begin(), steps.end());
    std::ranges::sort(sorted);
    const double rough = sorted[sorted.size() * 2 / 5];  // below the median, as drops only lengthen steps
    double count = 0;
    for (const double step : steps) count += std::max(std::round(step / rough - 0.1), 1.0);
    const double period = std::reduce(steps.begin(), steps.end()) / count;
    for (const double step : steps) errors.push_back(std::abs(std::remainder(step, period)));
    slots += count;
  }
  double jitter() {
    const auto quartile = errors.begin() + std::ssize(errors) * 3 / 4;
    std::ranges::nth_element(errors, quartile);
    return *quartile / 1.6;
  }
};

/// Of a stream that is meant to be even.
struct Cadence {
  double period = 0;  ///< s
  double jitter = 0;  ///< of one stamp, s
  double dropped_share = 0;
  double longest_gap = 0;
  double gap_start = 0;

  /// The period may step with the exposure, so each stretch has its own.
  template <typename Mark>
  explicit Cadence(std::span<const Mark> marks) {
    constexpr std::size_t kStretch = 12;  // steps
    std::vector<double> steps;
    for (std::size_t i = 1; i < marks.size(); ++i) steps.push_back(marks[i].time - marks[i - 1].time);
    const auto longest = std::ranges::max_element(steps);
    longest_gap = *longest;
    gap_start = marks[longest - steps.begin()].time;

    Tally whole;
    whole.add(steps);
    Tally stretches;
    for (std::size_t first = 0; first < steps.size(); first += kStretch)
      stretches.add(std::span(steps).subspan(first, std::min(kStretch, steps.size() - first)));
    // A short stretch tells its period poorly, so it counts only where it explains the steps far better.
    Tally& best =
        stretches.jitter() < whole.jitter() / 3 && whole.jitter() > kLargestJitter ? stretches : whole;
    period = (marks.back().time - marks.front().time) / best.slots;
    dropped_share = 1 - static_cast<double>(steps.size()) / best.slots;
    jitter = best.jitter();
  }
};

Findings frame_faults(const Cadence& cadence, int duplicates) {
  Findings faults;
  const auto add = [&](std::string text) { faults.push_back({Severity::kFault, "frames", std::move(text)}); };
  if (duplicates > 0)
    add(fmt::format("{} duplicate the stamp before them; stamp each at its exposure, and deliver it once",
                    duplicates));
  if (cadence.jitter > kLargestJitter)
    add(fmt::format(
        "their stamps jitter by {:.1f} ms; use the driver's capture time, not the time of arrival",
        1e3 * cadence.jitter));
  if (cadence.dropped_share > kLargestDroppedShare) {
    add(
        fmt::format("{:.0f} % are dropped: {:.1f} Hz arrive of {:.1f} Hz, with gaps up to {:.0f} ms; lower "
                    "the size or the load, or record to a faster disk",
                    100 * cadence.dropped_share, (1 - cadence.dropped_share) / cadence.period,
                    1 / cadence.period, 1e3 * cadence.longest_gap));
  }
  if (1 / cadence.period < kSlowestCamera)
    add(fmt::format("the camera is slow, at {:.1f} Hz; expected 20 Hz or more", 1 / cadence.period));
  if (faults.empty())
    faults.push_back({Severity::kSound, "frames", fmt::format("an even {:.1f} Hz", 1 / cadence.period)});
  return faults;
}

Findings imu_faults(std::span<const ImuMark> imu, int duplicates) {
  constexpr double kLongestGap = 0.1;  // s
  Findings faults;
  const auto add = [&](std::string text) { faults.push_back({Severity::kFault, "IMU", std::move(text)}); };
  const double rate = static_cast<double>(imu.size() - 1) / (imu.back().time - imu.front().time);
  const Cadence cadence(imu);
  if (duplicates > 0)
    add(fmt::format("{} samples duplicate the stamp before them; stamp each one, with enough digits",
                    duplicates));
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_dead =
        std::ranges::all_of(imu, [&](const ImuMark& mark) { return mark.rate[axis] == imu[0].rate[axis]; });
    if (is_dead && imu.back().rate != imu.front().rate)
      add(fmt::format("the gyroscope's {} never changes; check that column and the driver", "xyz"[axis]));
  }
  if (rate < kSlowestImu && cadence.longest_gap < 1) {
    add(
        fmt::format("it is slow, at {:.0f} Hz; expected 100 Hz or more. Raise the stream's rate, and the "
                    "link's baud rate",
                    rate));
  } else if (cadence.longest_gap > kLongestGap ||
             (cadence.dropped_share > kLargestDroppedShare && cadence.jitter < cadence.period / 10)) {
    add(
        fmt::format("samples are dropped: {:.0f} Hz arrive of {:.0f} Hz, with gaps up to {:.0f} ms; check "
                    "the link and its load",
                    rate, 1 / cadence.period, 1e3 * cadence.longest_gap));
  }
  if (faults.empty()) faults.push_back({Severity::kSound, "IMU", fmt::format("{:.0f} Hz", rate)});
  return faults;
}

}  // namespace

Findings examine_streams(const RigMarks& log, Duplicates duplicates) {
  constexpr std::size_t kFewest = 10;
  if (log.camera.size() < kFewest || log.imu.size() < kFewest) {
    return {
        {Severity::kFault, "recording",
         fmt::format(
             "it has {} readable frames and {} samples with stamps of their own; expected seconds of both",
             log.camera.size(), log.imu.size())}};
  }
  const Cadence frames(log.camera);
  if (frames.longest_gap > 1 &&
      std::abs(frames.longest_gap - Cadence(log.imu).longest_gap) < 2 * frames.period) {
    return {{Severity::kFault, "time",
             fmt::format(
                 "{:.1f} s after the first frame, the stamps of both sensors jump by {:.2f} s. Their clock "
                 "steps, or the computer stood still; stamp them on a monotonic clock",
                 frames.gap_start, frames.longest_gap - frames.period)}};
  }
  Findings findings = frame_faults(frames, duplicates.frames);
  std::ranges::copy(imu_faults(log.imu, duplicates.samples), std::back_inserter(findings));
  const double imu_seconds = log.imu.back().time - log.imu.front().time;
  const double camera_seconds = log.camera.back().time - log.camera.front().time;
  // An autopilot's stream begins only once it has been heard and asked, and then the two still end together.
  constexpr double kLongestHandshake = 5;  // s
  const bool ends_together =
      std::abs(to_seconds(log.imu_origin) + log.imu.back().time - log.camera.back().time) < 1;
  const double excused = ends_together ? std::clamp(camera_seconds / 2, 1.0, kLongestHandshake) : 1;
  if (log.imu.size() < RigLog::kMostSamples && imu_seconds < camera_seconds - excused)
    findings.push_back(
        {Severity::kFault, "IMU",
         fmt::format("its samples cover {:.1f} s of the frames' {:.1f} s; record it for as long", imu_seconds,
                     camera_seconds)});
  return findings;
}

}  // namespace nadir::pipeline
