#include "host/service/sensors.hpp"

#include "host/output/console.hpp"
#include "pipeline/live/camera/camera.hpp"
#include "pipeline/live/clock.hpp"
#include "pipeline/live/iio/iio_imu.hpp"

namespace nadir::host {
namespace {

constexpr std::string_view kIio = "iio://";

void print_events(pipeline::Telemetry& telemetry, const std::stop_token& stop) {
  std::uint64_t last = 0;
  for (bool goes_on = true; goes_on;) {
    goes_on = pipeline::rest_for(std::chrono::milliseconds(50), stop);
    for (const pipeline::Event& event : telemetry.events_after(last)) {
      telemetry.counters.add(pipeline::Counter::kEventsDropped, event.id - last - 1);
      last = event.id;
      event.is_warning ? warn(event.text) : inform(event.text);
    }
  }
  if (is_interrupted()) inform("stopped");
}

}  // namespace

std::jthread start_log(pipeline::Telemetry& telemetry) {
  return telemetry.start_thread("log",
                                [&telemetry](const std::stop_token& stop) { print_events(telemetry, stop); });
}

Sensors::Sensors(const ServiceSettings& settings, int frame_width, int frame_height)
    : settings_(&settings),
      links_(mavlink::plan_links(settings.imu.starts_with(kIio) ? "" : settings.imu, settings.mavlink)),
      camera_(pipeline::describe_camera(settings.camera, {frame_width, frame_height, settings.frame_rate})) {
  if (settings.imu == kIio) throw InputError("expected a device's name after iio://");
}

std::array<std::jthread, 3> Sensors::start(const mavlink::HubNeighbours& neighbours) const {
  const ServiceSettings& settings = *settings_;
  pipeline::Inbox& inbox = *neighbours.inbox;
  pipeline::Telemetry& telemetry = *neighbours.telemetry;
  return {pipeline::start_camera(camera_, inbox, telemetry),
          settings.imu.starts_with(kIio)
              ? pipeline::start_iio_imu(settings.imu.substr(kIio.size()), settings.imu_rate, inbox, telemetry)
              : std::jthread(),
          mavlink::start_hub(links_, settings, neighbours)};
}

}  // namespace nadir::host
