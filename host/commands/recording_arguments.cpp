#include "host/commands/recording_arguments.hpp"

#include <fmt/core.h>

#include <cmath>
#include <set>

#include "host/output/airframe.hpp"
#include "host/output/console.hpp"
#include "pipeline/offline/recording/video_file.hpp"
#include "pipeline/offline/source/read_ahead.hpp"

namespace nadir::host {

pipeline::CalibrationRequest calibration_request(const Config& config) {
  const ServiceSettings& settings = config.service;
  return {
      {settings.calib.begin(), settings.calib.end()},
      settings.field_of_view,
      settings.mounting,
      settings.calibration_axes == CalibrationAxes::kMavros ? std::optional(upside_down()) : std::nullopt};
}

pipeline::CalibrationContext live_calibration_context(const ServiceSettings& settings) {
  return {{},
          [&settings] { return Eigen::Vector2i(settings.frame_width, settings.frame_height); },
          [&settings] { return settings.airframe_from_imu.conjugate(); }};
}

pipeline::RecordingOptions RecordingArguments::options(const Config& config) const {
  const bool is_rate = frame_rate >= 1 && frame_rate <= 1000;
  if (frame_rate != 0 && !is_rate)
    throw InputError(fmt::format("--fps is {}; expected 1 to 1000", frame_rate));
  if (!(std::abs(shift) < 4e9)) throw InputError(fmt::format("--shift is {}; expected seconds", shift));
  if (std::error_code ignored; std::filesystem::exists(std::filesystem::path(path) / "take-2", ignored))
    warn(fmt::format("{} is the first of several takes; the later ones are in its take-N folders", path));
  return {.calibration = calibration_request(config),
          .imu = imu,
          .accelerometer = accelerometer,
          .stamps = stamps,
          .mask = config.service.mask,
          .frame_rate = frame_rate,
          .shift = from_seconds(shift),
          .open_video = pipeline::open_video};
}

UnreadFrames for_each_frame(const pipeline::Source& source, int threads,
                            const std::function<bool(Time, const GreyImage&)>& on_frame) {
  pipeline::ReadAhead images(source, threads);
  Progress progress(source.frame_count(), true);
  UnreadFrames unread;
  for (std::size_t frame = 0; frame < source.frame_count(); ++frame) {
    std::optional<GreyImage> image;
    try {
      image = images.next();
    } catch (const InputError& error) {
      if (unread.count++ == 0) unread.first_fault = error.what();
    }
    if (image && !on_frame(source.stamp(frame), *image) && frame + 1 < source.frame_count()) {
      progress.erase();
      inform("the recording is long, so only its start was looked at");
      break;
    }
    progress.advance("frames");
  }
  return unread;
}

void check_output_names(const std::vector<std::string>& names, const pipeline::Recording* recording,
                        const Config& config) {
  std::vector<std::string> set_up = config.service.calib;
  for (const std::string& file : config.service.calib) {
    if (pipeline::is_present(file)) set_up.push_back(pipeline::lens_file_of(pipeline::YamlFile(file)));
  }
  set_up.insert(set_up.end(), {config.service.mask, config.file});
  std::set<std::filesystem::path> taken;
  for (const std::string& name : names) {
    if (name.empty()) continue;
    if ((recording != nullptr && recording->reads(name)) ||
        std::ranges::any_of(set_up,
                            [&](const std::string& file) { return pipeline::is_same_file(name, file); }))
      throw InputError(fmt::format(
          "{} is part of the recording or its set-up; expected another name for the output", name));
    std::error_code ignored;
    if (!taken.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(name), ignored)).second)
      throw InputError(fmt::format("expected different files for the outputs, but two are {}", name));
  }
}

}  // namespace nadir::host
