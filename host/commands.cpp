#include "host/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <functional>
#include <iostream>

#include "host/console.hpp"
#include "host/point_cloud.hpp"
#include "host/service/serve.hpp"
#include "host/summary.hpp"
#include "pipeline/recording/estimate_csv.hpp"
#include "pipeline/recording/image_file.hpp"
#include "pipeline/recording/output_file.hpp"
#include "pipeline/recording/recording.hpp"
#include "pipeline/recording/recording_writer.hpp"
#include "pipeline/recording/sensor_yaml.hpp"
#include "pipeline/simulator/simulator.hpp"

namespace nadir::host {
namespace {

constexpr int kMostFrameWarnings = 20;

/// Returns the summary's text.
std::string fly(pipeline::Source& source, Estimator& estimator, int threads, bool show_progress,
                const std::function<void(const Estimate&)>& on_estimate) {
  Summary summary;
  Progress progress(source.frame_count(), show_progress);
  pipeline::replay(source, estimator, threads, [&](const pipeline::ReplayedFrame& frame) {
    summary.add(frame);
    if (!frame.warning.empty() && summary.unreadable_frames() <= kMostFrameWarnings) {
      progress.erase();
      warn(frame.warning + "; coasting through this frame");
      if (summary.unreadable_frames() == kMostFrameWarnings)
        warn("further unreadable frames are only counted");
    }
    on_estimate(frame.estimate);
    progress.advance(name_of(frame.estimate.status));
  });
  progress.erase();
  if (!summary.ever_tracked()) {
    warn(
        "the scale was never found. It needs textured ground, a second or two of changing acceleration, "
        "the IMU in rad/s and m/s^2, and the right T_BS");
  }
  return summary.text(estimator.backend_name());
}

Calibration masked(Calibration calibration, const Config& config) {
  if (!config.service.mask.empty()) calibration.mask = pipeline::read_image(config.service.mask);
  return calibration;
}

void check_names(const RunOutputs& outputs, const pipeline::Recording& recording) {
  for (const std::optional<std::string>& name : {outputs.rows, outputs.points}) {
    if (name && recording.reads(*name)) {
      throw InputError(
          fmt::format("{} is part of the recording; expected another name for the output", *name));
    }
  }
  const auto resolved = [](const std::string& name) {
    std::error_code ignored;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(name), ignored);
  };
  if (outputs.rows && outputs.points && resolved(*outputs.rows) == resolved(*outputs.points)) {
    throw InputError("expected different files for --out and --points");
  }
}

}  // namespace

void run(const std::filesystem::path& folder, const RunOutputs& outputs, const ConfigSources& sources) {
  const Config config = sources.resolve();
  Settings settings = config.estimator;

  pipeline::Recording recording(folder);
  const std::optional<pipeline::LiveNote>& note = recording.note();
  if (note) settings = sources.resolve({{.working_width = note->working_width}}).estimator;
  Estimator estimator(masked(recording.calibration(), config), settings);
  if (note && note->backend != estimator.backend_name())
    inform(fmt::format("recorded on {}, so the last digits may differ from the live ones", note->backend));
  check_names(outputs, recording);
  std::optional<pipeline::OutputFile> file;
  std::optional<PointCloud> points;
  if (outputs.rows) file.emplace(*outputs.rows);
  if (outputs.points) points.emplace(*outputs.points);
  const auto write = [&](std::string_view text) { file ? file->write(text) : print_result(text); };
  for (const std::string& warning : recording.warnings()) warn(warning);

  write(pipeline::kEstimateHeader);
  const bool rows_on_terminal = !file && isatty(STDOUT_FILENO) != 0;
  const std::string summary =
      fly(recording, estimator, settings.threads, !rows_on_terminal, [&](const Estimate& estimate) {
        write(pipeline::estimate_row(estimate));
        if (points) points->add(estimator.finished_points());
      });
  file ? file->close() : flush_results();  // neither output takes its name until both are written
  if (points) {
    points->add(estimator.tracked_points());
    points->commit();
  }
  if (file) file->commit();
  std::cerr << summary;
}

void serve(const Config& config) {
  const ServiceSettings& settings = config.service;
  const auto require = [](bool is_missing, std::string_view name) {
    if (is_missing)
      throw InputError(fmt::format("expected --{0}, or {0} in the config file; see --help", name));
  };
  require(settings.camera.empty(), "camera");
  require(settings.imu.empty(), "imu");
  require(settings.calib.empty(), "calib");
  if (settings.rangefinder && settings.distance_sensor)
    throw InputError(
        "rangefinder and distance_sensor cannot both be on: the autopilot would send our own distance back");
  const std::vector<std::filesystem::path> files(settings.calib.begin(), settings.calib.end());
  serve(config, masked(pipeline::read_calibration(files), config));
}

void demo(const pipeline::Scene& scene, const Settings& settings) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration(), settings);
  print_result(fly(simulator, estimator, settings.threads, true, [](const Estimate&) {}));
  flush_results();
}

void simulate(const pipeline::Scene& scene, const std::filesystem::path& folder, const Settings& settings) {
  pipeline::Simulator simulator(scene);
  Progress progress(simulator.frame_count(), true);
  pipeline::write_recording(simulator, {scene.camera_hz, scene.imu_hz}, folder, settings.threads,
                            [&] { progress.advance("frames"); });
  progress.erase();
  std::cerr << fmt::format("wrote {} frames, the IMU's samples and the truth\n", simulator.frame_count());
}

}  // namespace nadir::host
