#include "pipeline/offline/calibrator/calibrator.hpp"

#include <fmt/core.h>

#include <utility>

#include "kernels/layout.hpp"
#include "observers/inertial/imu_history.hpp"
#include "observers/inertial/white_noise.hpp"
#include "observers/median.hpp"
#include "pipeline/estimator/camera/frame.hpp"
#include "pipeline/estimator/camera/tolerances.hpp"
#include "pipeline/offline/calibrator/stages.hpp"
#include "pipeline/offline/calibrator/verdict.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::size_t kFewestKeyframes = 15;
constexpr std::size_t kFewestTracks = 60;

/// The keyframes that the IMU covers under an offset, and the tracks that link them.
Tracks covered_part(const Tracks& all, double offset, double imu_seconds) {
  constexpr double kMargin = 0.05;  // s, by which the offset may yet change
  const auto at = [&](double time) {
    return static_cast<int>(std::ranges::lower_bound(all.keyframes, time) - all.keyframes.begin());
  };
  const int first = at(kMargin - offset);
  const int end = std::max(at(imu_seconds - kMargin - offset), first);
  Tracks part{all.width, all.height, all.pixel, {all.keyframes.begin() + first, all.keyframes.begin() + end}};
  for (const Track& track : all.tracks) {
    const int count = std::min(static_cast<int>(track.places.size()), end - track.first_keyframe);
    if (track.first_keyframe >= first && count > 1)
      part.tracks.push_back(
          {track.first_keyframe - first, track.sigma, {track.places.begin(), track.places.begin() + count}});
  }
  return part;
}

/// Motion passes for noise in long means and a rotor's tones in short ones, so the quietest span and moments
/// count. An autopilot's low-pass would hide the noise from shorter spans than these.
ImuNoise measure_noise(std::span<const ImuSample> imu) {
  using namespace std::chrono_literals;
  constexpr double kQuietShare = 0.2;
  ImuNoise least{.gyroscope = 0.1, .accelerometer = 1};
  for (const Time span : {15ms, 40ms, 100ms}) {
    observers::ImuHistory history;
    std::array<observers::WhiteNoise, 2> meters;
    std::array<std::vector<double>, 2> densities;
    Time start{};
    for (const ImuSample& sample : imu) {
      history.add(sample);
      if (sample.stamp - start < span) continue;
      const double seconds = to_seconds(sample.stamp - start);
      const ImuSample mean = history.mean(std::exchange(start, sample.stamp), sample.stamp);
      for (int i = 0; i < 2; ++i) {
        meters.at(i).add(i == 0 ? mean.rate : mean.specific_force, seconds);
        if (start > 1s) densities.at(i).push_back(std::sqrt(meters.at(i).variance() * seconds));
      }
    }
    if (densities[0].empty()) return {};
    least.gyroscope = std::clamp(quantile_of(densities[0], kQuietShare), 1e-6, least.gyroscope);
    least.accelerometer = std::clamp(quantile_of(densities[1], kQuietShare), 1e-5, least.accelerometer);
  }
  return least;
}

}  // namespace

RigHints hints_from(const CalibrationParts& known, GreyImage mask) {
  return {
      known.camera, known.body_from_camera ? std::optional(mount_of(*known.body_from_camera)) : std::nullopt,
      known.timing, known.noise,
      std::nullopt, std::move(mask)};
}

Calibrator::Calibrator(RigHints hints) : hints_(std::move(hints)), tracker_(hints_.mask) {}

void Calibrator::add_imu(const ImuSample& sample) {
  if (imu_.empty()) first_sample_ = sample.stamp;
  const Time stamp = sample.stamp - first_sample_;
  if ((imu_.empty() || stamp > imu_.back().stamp) && !glitches_.rejects(sample))
    imu_.push_back({stamp, sample.rate, sample.specific_force});
}

void Calibrator::add_frame(Time stamp, GreyView frame) {
  if (first_frame_ && (frame.width != tracks().width || frame.height != tracks().height)) {
    throw InputError(fmt::format("the frame is {}x{}; expected the first one's {}x{}", frame.width,
                                 frame.height, tracks().width, tracks().height));
  }
  if (std::min(frame.width, frame.height) < kernels::kSmallestSide)
    throw InputError(fmt::format("the frames are {}x{}; expected {} pixels a side or more", frame.width,
                                 frame.height, kernels::kSmallestSide));
  if ((first_frame_ && stamp <= last_frame_) || frozen_.repeats(probe_rows(frame))) return;
  if (!first_frame_) first_frame_ = stamp;
  last_frame_ = stamp;
  tracker_.add(to_seconds(stamp - *first_frame_), frame);
}

RigFit Calibrator::solve(const std::function<void()>& on_step) const {
  if (!first_frame_ || imu_.size() < 2) return {.advice = "there are no frames, or no samples of the IMU"};
  if (std::optional<std::string> fault = unit_fault(imu_)) return {.advice = std::move(*fault)};
  const Time imu_origin = first_sample_ - *first_frame_;
  const std::optional<SweepFit> sweep =
      fit_sweeps(tracks().sweeps, imu_,
                 hints_.frames_begin_anywhere
                     ? std::nullopt
                     : std::optional(hints_.timing.offset.value_or(0) - to_seconds(imu_origin)));
  if (!sweep && to_seconds(imu_.back().stamp) > kWidestSearch)
    return {.advice = "only the first hour of the IMU's samples is searched, and no motion there matches"};
  if (!sweep) return {.advice = why_no_start(tracks())};
  if (sweep->rival)
    return {.advice = fmt::format("its place is ambiguous, since the motion repeats; it fits {:.1f} s after "
                                  "the IMU's first sample, and {:.1f} s too",
                                  sweep->offset, *sweep->rival)};
  const Tracks part = covered_part(tracks(), sweep->offset, to_seconds(imu_.back().stamp));
  if (part.keyframes.size() < kFewestKeyframes || part.tracks.size() < kFewestTracks)
    return {.advice = why_no_start(tracks())};

  const ImuNoise noise = measure_noise(imu_);
  const Solution solution = solve_in_stages({&part, imu_, noise, &hints_, *sweep}, on_step);
  RigFit fit = judge(solution, part, tracks(), hints_);
  fit.measured_noise = noise;
  fit.calibration.imu = hints_.noise.value_or(noise);
  fit.calibration.mask = hints_.mask;
  Time offset =
      imu_origin +
      from_seconds(fit.verdict == RigFit::Verdict::kFailed ? sweep->offset : solution.fit.state.rig.offset);
  if (std::chrono::abs(offset) > from_seconds(kLargestFollowedOffset)) fit.shift = std::exchange(offset, {});
  fit.calibration.timing.offset = to_seconds(offset);
  return fit;
}

}  // namespace nadir::pipeline
