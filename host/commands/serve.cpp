#include "host/service/serve.hpp"

#include <fmt/core.h>

#include "host/commands/commands.hpp"
#include "pipeline/io/files/image_file.hpp"

namespace nadir::host {

void serve(const Config& config, mavlink::LinkWatcher* watcher) {
  const ServiceSettings& settings = config.service;
  const auto require = [](bool is_missing, std::string_view name) {
    if (is_missing)
      throw InputError(fmt::format("expected --{0}, or {0} in the config file; see --help", name));
  };
  require(settings.camera.empty(), "camera");
  require(settings.imu.empty(), "imu");
  require(settings.calib.empty() && settings.field_of_view == 0, "calib");
  if (settings.rangefinder && settings.distance_sensor)
    throw InputError(
        "rangefinder and distance_sensor cannot both be on: the autopilot would send our own distance back");

  const pipeline::CalibrationParts parts =
      pipeline::gather_calibration(calibration_request(config), live_calibration_context(settings));
  Calibration calibration = pipeline::complete_calibration(parts);
  if (!settings.mask.empty()) calibration.mask = pipeline::read_image(settings.mask);
  serve(config, calibration, Time::max(), watcher, parts.correction);
}

}  // namespace nadir::host
