#include "host/calibrate/live_calibration.hpp"

#include <fmt/core.h>

#include "host/output/console.hpp"
#include "host/service/sensors.hpp"
#include "pipeline/live/clock.hpp"
#include "pipeline/offline/calibrator/verdict.hpp"

namespace nadir::host {
namespace {

using namespace std::chrono_literals;
using pipeline::RigFit;

constexpr Time kSensorsAreDue = 15s;
constexpr Time kShortestWave = 15s;
constexpr Time kLongestWave = 120s;
constexpr Time kAdviceEvery = 4s;
constexpr Time kFitEvery = 10s;

void require_both_sensors(Time without_frame, Time without_sample) {
  if (std::max(without_frame, without_sample) > kSensorsAreDue)
    throw std::runtime_error(without_frame > without_sample ? "no frames arrive" : "no IMU samples arrive");
}

/// Says what to do next, and when a fit is worth trying.
class Coach {
 public:
  Coach(pipeline::Telemetry& telemetry, Time start)
      : telemetry_(&telemetry), start_(start), advised_(start), fit_due_(start + kShortestWave) {
    telemetry.inform(
        "hold the rig a metre or so from a textured floor or wall, and keep moving it to and fro");
  }

  [[nodiscard]] bool is_over(Time now) const { return now - start_ > kLongestWave; }

  bool wants_fit(const pipeline::Tracks& tracks, Time now) {
    if (now - advised_ < kAdviceEvery) return false;
    advised_ = now;
    const std::string_view turn = pipeline::missing_turn(tracks);
    if (tracks.sweeps.empty() || tracks.keyframes.back() - tracks.sweeps.back().end > 1) {
      telemetry_->inform(
          "the images cannot be followed; point it at something textured, and move it more slowly");
    } else if (!turn.empty()) {
      telemetry_->inform(fmt::format("now {}", turn));
    }
    return turn.empty() && now >= fit_due_;
  }

  void ask_for_more(const RigFit& fit, Time now) {
    telemetry_->inform("not enough yet: " + fit.advice);
    fit_due_ = now + kFitEvery;
  }

 private:
  pipeline::Telemetry* telemetry_;
  Time start_;
  Time advised_;
  Time fit_due_;
};

}  // namespace

PicturedFit calibrate_live(const Config& config, const pipeline::RigHints& hints,
                           const std::optional<ImuCorrection>& correction) {
  ServiceSettings settings = config.service;
  settings.mavlink.clear();
  const Sensors sensors(settings, hints.camera ? hints.camera->width : settings.frame_width,
                        hints.camera ? hints.camera->height : settings.frame_height);
  pipeline::Telemetry telemetry;
  const std::jthread log = start_log(telemetry);
  pipeline::Outlook outlook;
  pipeline::Inbox inbox(telemetry, outlook, correction);
  const auto threads = sensors.start({&telemetry, &inbox, &outlook});

  pipeline::Calibrator calibrator(hints);
  pipeline::Samples samples;
  std::optional<Coach> coach;
  for (Time last_frame = pipeline::monotonic_now(), last_sample = last_frame;;) {
    throw_if_interrupted();
    telemetry.rethrow_failure();
    const std::optional<pipeline::LiveFrame> frame = inbox.take_frame(50ms);
    inbox.take_samples(samples);
    const Time now = pipeline::monotonic_now();
    for (const ImuSample& sample : samples.imu) calibrator.add_imu(sample);
    if (frame) last_frame = now;
    if (!samples.imu.empty()) last_sample = now;
    require_both_sensors(now - last_frame, now - last_sample);
    if (!frame || (!coach && samples.imu.empty())) continue;

    if (!coach) coach.emplace(telemetry, now);
    calibrator.add_frame(frame->stamp, frame->image->frame().pixels);
    const bool is_last = calibrator.is_full() || coach->is_over(now);
    if (!is_last && !coach->wants_fit(calibrator.tracks(), now)) continue;
    telemetry.inform("fitting; keep moving it");
    RigFit fit = calibrator.solve(throw_if_interrupted);
    if (is_last || fit.verdict != RigFit::Verdict::kLacksMotion)
      return {std::move(fit), frame->image->copy()};
    coach->ask_for_more(fit, pipeline::monotonic_now());
  }
}

}  // namespace nadir::host
