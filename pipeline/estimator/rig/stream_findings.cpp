#include "pipeline/estimator/rig/stream_findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "observers/inertial/imu_history.hpp"

namespace nadir::pipeline {
namespace {

constexpr double kLargestDroppedShare = 0.05;
constexpr double kLargestJitter = 0.0015;  // s
constexpr double kSlowestCamera = 14;      // Hz
constexpr double kSlowestImu = 75;

/// Of a stream that is meant to be even.
struct Cadence {
  double period = 0;  ///< s
  double jitter = 0;  ///< of one stamp, s
  double dropped_share = 0;
  double longest_gap = 0;

  template <typename Mark>
  explicit Cadence(std::span<const Mark> marks) {
    std::vector<double> steps;
    for (std::size_t i = 1; i < marks.size(); ++i) steps.push_back(marks[i].time - marks[i - 1].time);
    std::ranges::sort(steps);
    const double rough = steps[steps.size() * 2 / 5];  // below the median, as drops only lengthen steps
    double slots = 0;
    for (const double step : steps) slots += std::max(std::round(step / rough - 0.1), 1.0);
    period = (marks.back().time - marks.front().time) / slots;
    dropped_share = 1 - static_cast<double>(steps.size()) / slots;
    longest_gap = steps.back();
    for (double& step : steps) step = std::abs(std::remainder(step, period));
    std::ranges::sort(steps);
    jitter = steps[steps.size() * 3 / 4] / 1.6;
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

void add_imu_advice(std::span<const ImuMark> imu, const ImuNoise& stated, Findings& findings) {
  constexpr double kLargestVibration = 0.35;  // of gravity, RMS
  constexpr double kLargestClippedShare = 0.01;
  observers::ImuHistory history;
  Vector3 smooth = imu.front().force;
  Vector2 powers = Vector2::Zero();
  double clipped = 0;
  for (std::size_t i = 1; i < imu.size(); ++i) {
    smooth += std::min((imu[i].time - imu[i - 1].time) / 0.05, 1.0) * (imu[i].force - smooth);
    powers += Vector2((imu[i].force - smooth).squaredNorm(), smooth.squaredNorm());
    history.add({from_seconds(imu[i].time), imu[i].rate, imu[i].force});
    if (std::floor(imu[i].time) > std::floor(imu[i - 1].time))
      clipped += history.clipped_shares(from_seconds(imu[i].time)).maxCoeff();
  }
  clipped /= std::max(imu.back().time - imu.front().time, 1.0);
  const auto add = [&](std::string text) { findings.push_back({Severity::kAdvice, "IMU", std::move(text)}); };
  if (const double vibration = std::sqrt(powers[0] / powers[1]); vibration > kLargestVibration)
    add(fmt::format(
        "vibration of {:.1f} m/s^2 RMS; balance the propellers, and mount camera and IMU together on dampers",
        vibration * kGravity));
  if (clipped > kLargestClippedShare && powers[0] > square(0.1) * powers[1])
    add(fmt::format(
        "clipping in {:.0f} % of the accelerometer's samples; widen its range, or damp the vibration",
        100 * clipped));
  if (stated.gyroscope > 30 * ImuNoise().gyroscope || stated.accelerometer > 20 * ImuNoise().accelerometer) {
    add(
        fmt::format("the stated noise densities, {:g} and {:g}, are far above any working IMU's; give the "
                    "data sheet's, as Nadir learns the rest",
                    stated.gyroscope, stated.accelerometer));
  }
}

}  // namespace

Findings examine_streams(const RigMarks& log, Duplicates duplicates, const ImuNoise& stated) {
  constexpr std::size_t kFewest = 10;
  if (log.camera.size() < kFewest || log.imu.size() < kFewest) {
    return {
        {Severity::kFault, "recording",
         fmt::format(
             "it has {} readable frames and {} samples with stamps of their own; expected seconds of both",
             log.camera.size(), log.imu.size())}};
  }
  Findings findings = frame_faults(Cadence(log.camera), duplicates.frames);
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
  add_imu_advice(log.imu, stated, findings);
  return findings;
}

}  // namespace nadir::pipeline
