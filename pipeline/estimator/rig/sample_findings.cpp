#include "pipeline/estimator/rig/sample_findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "observers/inertial/imu_history.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::size_t kFewestSamples = 10;
constexpr double kSlowestValues = 75;  // Hz

double mean_rate(std::span<const ImuMark> imu) {
  return static_cast<double>(imu.size() - 1) / (imu.back().time - imu.front().time);
}

std::optional<Finding> burst_fault(std::span<const ImuMark> imu, int duplicates) {
  // Pauses are left out, or a single long one would make all other steps seem short.
  constexpr double kLongestStep = 0.25;  // s
  double seconds = 0;
  for (std::size_t i = 1; i < imu.size(); ++i)
    seconds += std::min(imu[i].time - imu[i - 1].time, kLongestStep);
  const double samples = static_cast<double>(imu.size()) + duplicates;
  double bursts = 1;
  for (std::size_t i = 1; i < imu.size(); ++i)
    bursts += imu[i].time - imu[i - 1].time > seconds / samples / 4 ? 1 : 0;
  if (samples < 1.5 * bursts || bursts > kSlowestValues * 2 * seconds) return std::nullopt;
  return Finding{
      Severity::kFault, "IMU",
      fmt::format("its samples come in bursts of {:.0f} and are stamped on arrival; use the sensor's own "
                  "stamps, or space them evenly",
                  samples / bursts)};
}

std::optional<Finding> held_fault(std::span<const ImuMark> imu) {
  double changes = 0;
  for (std::size_t i = 1; i < imu.size(); ++i)
    changes += imu[i].rate != imu[i - 1].rate || imu[i].force != imu[i - 1].force ? 1 : 0;
  const double share = changes / static_cast<double>(imu.size() - 1);
  if (share > 0.6 || share * mean_rate(imu) > kSlowestValues) return std::nullopt;
  return Finding{
      Severity::kFault, "IMU",
      fmt::format(
          "its values change at only {:.0f} Hz, and are repeated at {:.0f} Hz; raise the sensor's own rate",
          share * mean_rate(imu), mean_rate(imu))};
}

std::optional<Finding> clipped_rate_fault(std::span<const ImuMark> imu) {
  constexpr double kLowestLimit =
      0.2;  // rad/s; below it, a coarse gyroscope at rest repeats its largest value
  constexpr double kLargestShare = 0.005;
  double limit = kLowestLimit;
  for (const ImuMark& mark : imu) limit = std::max(limit, mark.rate.cwiseAbs().maxCoeff());
  // A smooth peak is flat too, but does not repeat to five digits.
  const auto clipped = static_cast<double>(std::ranges::count_if(
      imu, [&](const ImuMark& mark) { return mark.rate.cwiseAbs().maxCoeff() > 0.99999 * limit; }));
  if (clipped < std::max(kLargestShare * static_cast<double>(imu.size()), double{kFewestSamples}))
    return std::nullopt;
  return Finding{Severity::kFault, "gyroscope",
                 fmt::format("it clips at {:.3g} rad/s, in {:.0f} % of the samples; widen its range", limit,
                             100 * clipped / static_cast<double>(imu.size()))};
}

/// RMS, over that of the smooth force.
double vibration_of(std::span<const ImuMark> imu) {
  Vector3 smooth = imu.front().force;
  Vector2 powers = Vector2::Zero();
  for (std::size_t i = 1; i < imu.size(); ++i) {
    smooth += std::min((imu[i].time - imu[i - 1].time) / 0.05, 1.0) * (imu[i].force - smooth);
    powers += Vector2((imu[i].force - smooth).squaredNorm(), smooth.squaredNorm());
  }
  // A force that lacks gravity is no measure for the vibration.
  return std::sqrt(powers[0] / std::max(powers[1], square(kGravity) * static_cast<double>(imu.size())));
}

}  // namespace

Findings spoiled_samples(std::span<const ImuMark> imu, int duplicates) {
  if (imu.size() < kFewestSamples) return {};
  Findings faults;
  for (const std::optional<Finding>& fault :
       {burst_fault(imu, duplicates), held_fault(imu), clipped_rate_fault(imu)}) {
    if (fault) faults.push_back(*fault);
  }
  return faults;
}

double clipped_force_share(std::span<const ImuMark> imu) {
  if (imu.size() < kFewestSamples || vibration_of(imu) < 0.1) return 0;
  observers::ImuHistory history;
  double clipped = 0;
  for (std::size_t i = 1; i < imu.size(); ++i) {
    history.add({from_seconds(imu[i].time), imu[i].rate, imu[i].force});
    if (std::floor(imu[i].time) > std::floor(imu[i - 1].time))
      clipped += history.clipped_shares(from_seconds(imu[i].time)).maxCoeff();
  }
  return clipped / std::max(imu.back().time - imu.front().time, 1.0);
}

Findings examine_samples(std::span<const ImuMark> imu, const observers::ImuGlitches& glitches,
                         const ImuNoise& stated) {
  constexpr double kLargestVibration = 0.35;  // of gravity, RMS
  constexpr int kMostExcusedGlitches = 2;
  Findings findings;
  if (glitches.zeros() + glitches.spikes() > 0) {
    findings.push_back(
        {glitches.zeros() + glitches.spikes() > kMostExcusedGlitches ? Severity::kFault : Severity::kAdvice,
         "IMU",
         fmt::format("{} samples are all zero and {} are spikes, as failed reads of the bus leave them. "
                     "Nadir drops them; check the wiring and the bus's speed",
                     glitches.zeros(), glitches.spikes())});
  }
  if (imu.size() < kFewestSamples) return findings;
  const auto advise = [&](std::string text) {
    findings.push_back({Severity::kAdvice, "IMU", std::move(text)});
  };
  if (const double vibration = vibration_of(imu); vibration > kLargestVibration)
    advise(fmt::format(
        "vibration of {:.1f} m/s^2 RMS; balance the propellers, and mount camera and IMU together on dampers",
        vibration * kGravity));
  if (stated.gyroscope > 30 * ImuNoise().gyroscope || stated.accelerometer > 20 * ImuNoise().accelerometer) {
    advise(
        fmt::format("the stated noise densities, {:g} and {:g}, are far above any working IMU's; give the "
                    "data sheet's, as Nadir learns the rest",
                    stated.gyroscope, stated.accelerometer));
  }
  return findings;
}

}  // namespace nadir::pipeline
