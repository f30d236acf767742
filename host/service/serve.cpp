#include "host/service/serve.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "host/output/console.hpp"

#include "host/output/status_news.hpp"
#include "host/service/restart_file.hpp"
#include "host/service/sensors.hpp"
#include "host/service/systemd.hpp"
#include "host/web/server.hpp"
#include "pipeline/live/clock.hpp"
#include "pipeline/live/live_estimator.hpp"

namespace nadir::host {
namespace {

using namespace std::chrono_literals;
using pipeline::monotonic_now;
using pipeline::rest_for;
using pipeline::Telemetry;

constexpr Time kPoll = 50ms;

/// A driver or a disk can hang in its own shutdown. Nothing is lost by leaving without it.
class ExitDeadline {
 public:
  /// For an exception that is on its way out.
  void fail(std::string message) { failure_.set(std::move(message)); }

 private:
  void watch(const std::stop_token& stop) const {
    while (!is_interrupted() && failure_.get().empty() && rest_for(kPoll, stop)) continue;
    if (!rest_for(750ms, stop)) return;
    if (is_interrupted()) std::_Exit(0);
    report_error(failure_.get());
    std::_Exit(1);
  }

  pipeline::Latest<std::string> failure_;
  std::jthread thread_{[this](const std::stop_token& stop) { watch(stop); }};
};

/// Tells the log of the status and systemd of the threads' pulses, and calls `keep` a few times a second.
void supervise(Telemetry& telemetry, const pipeline::Outlook& outlook, Time length,
               const mavlink::LinkWatcher* watcher, const std::function<void()>& keep) {
  constexpr Time kSensorsAreDue = 10s;
  constexpr Time kCameraHangsAfter = 15s;
  constexpr Time kWatchdogEvery = 500ms;
  constexpr Time kKeepEvery = 200ms;
  const Time start = monotonic_now();
  StatusNews news;
  Time notified{};
  Time kept{};
  notify_systemd("READY=1");
  for (Time now = start; !is_interrupted() && now - start < length; now = monotonic_now()) {
    telemetry.rethrow_failure();
    if (watcher != nullptr && watcher->is_done()) break;
    // Only the end of the process frees a device from a call that does not return.
    if (now - telemetry.camera_pulse.load() > kCameraHangsAfter)
      throw std::runtime_error("the camera's driver hangs");
    const pipeline::Present present = outlook.at(now);
    if (const std::optional<std::string> text = news.of(present.estimate, telemetry.delivery.get().withheld))
      telemetry.inform(*text);
    if (now - start > kSensorsAreDue && !present.has_imu) telemetry.warn("no IMU samples arrive");
    if (now - notified > kWatchdogEvery &&
        now - std::min(telemetry.estimator_pulse.load(), telemetry.link_pulse.load()) < kWatchdogEvery) {
      notify_systemd(fmt::format("WATCHDOG=1\nSTATUS={}", name_of(present.estimate.status)));
      notified = now;
    }
    if (now - kept > kKeepEvery) {
      keep();
      kept = now;
    }
    std::this_thread::sleep_for(kPoll);
  }
  notify_systemd("STOPPING=1");
}

}  // namespace

void serve(const Config& config, const Calibration& calibration, Time length, mavlink::LinkWatcher* watcher,
           const std::optional<ImuCorrection>& correction) {
  ExitDeadline deadline;
  const ServiceSettings& settings = config.service;
  const Sensors sensors(settings, calibration.camera.width, calibration.camera.height);

  // Each part outlives those after it, which use it.
  Telemetry telemetry;
  const std::jthread log = start_log(telemetry);
  // An inspection and a demonstration end by themselves, and are no flight to go on with.
  std::optional<RestartFile> restart;
  if (watcher == nullptr && length == Time::max()) restart.emplace(settings, calibration, telemetry);
  const RestartFile::Content earlier = restart ? restart->load(monotonic_now()) : RestartFile::Content();
  pipeline::Latest<mavlink::LinkMemory> memory;
  memory.set(earlier.link);
  pipeline::Outlook outlook;
  pipeline::Inbox inbox(telemetry, outlook, correction);
  pipeline::Display display;
  const auto recorder =
      settings.record.empty() ? nullptr : std::make_unique<pipeline::Recorder>(settings.record, telemetry);
  const pipeline::LiveEstimator estimator(
      calibration, config.estimator,
      {&telemetry, &inbox, &outlook, settings.web.empty() ? nullptr : &display, recorder.get()},
      earlier.checkpoint);
  std::optional<web::Server> page;
  if (!settings.web.empty())
    page.emplace(settings,
                 web::Sources{&telemetry, &outlook, &display, recorder.get(), estimator.backend_name()});

  inbox.takes_device_frames = estimator.is_on_device();
  const auto threads = sensors.start({&telemetry, &inbox, &outlook, watcher, &memory});

  telemetry.inform("running on " + estimator.backend_name());
  if (settings.mavlink.empty()) telemetry.inform("mavlink is not set, so no autopilot gets the estimate");
  if (config.estimator.estimator != EstimatorChoice::kFused)
    telemetry.warn("only the fused estimator is checked for being wrong; do not fly on another");
  if (page) {
    print_result(page->url() + '\n');
    flush_results();
  }
  try {
    supervise(telemetry, outlook, length, watcher, [&] {
      if (restart) restart->save({estimator.checkpoint(), memory.get()});
    });
  } catch (const std::exception& error) {
    deadline.fail(error.what());
    throw;
  }
}

}  // namespace nadir::host
