// The commands that play a flight through the estimator: run and demo.

#include <unistd.h>

#include <functional>
#include <iostream>

#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "host/output/point_cloud.hpp"
#include "host/output/summary.hpp"
#include "host/report/report.hpp"
#include "pipeline/offline/recording/estimate_csv.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::host {
namespace {

constexpr int kMostFrameWarnings = 20;

/// Returns the summary's text.
std::string fly(pipeline::Source& source, Estimator& estimator, int threads, bool show_progress,
                std::optional<Report>& report, const std::function<void(const Estimate&)>& on_estimate) {
  Summary summary;
  Progress progress(source.frame_count(), show_progress);
  const auto interject = [&](const std::string& text) {
    progress.erase();
    warn(text);
  };
  pipeline::replay(source, estimator, threads, [&](const pipeline::ReplayedFrame& frame) {
    summary.add(frame);
    if (!frame.warning.empty() && summary.unreadable_frames() <= kMostFrameWarnings) {
      interject(frame.warning + "; coasting through this frame");
      if (summary.unreadable_frames() == kMostFrameWarnings)
        interject("further unreadable frames are only counted");
    }
    std::ranges::for_each(frame.rig_faults, interject);
    if (report) report->add(frame);
    on_estimate(frame.estimate);
    progress.advance(name_of(frame.estimate.status));
  });
  progress.erase();
  if (!summary.ever_tracked()) {
    warn(
        "the scale was never found. It needs textured ground, a second or two of changing acceleration, and "
        "a sound calibration; nadir check says what is missing");
  }
  std::string text = summary.text(estimator.backend_name());
  if (report) report->write(text);
  return text;
}

}  // namespace

void run(const RecordingArguments& arguments, const RunOutputs& outputs, const ConfigSources& sources) {
  const Config config = sources.resolve();
  Settings settings = config.estimator;
  pipeline::Recording recording(arguments.path, arguments.options(config));
  const std::optional<pipeline::LiveNote>& note = recording.note();
  if (note) settings = sources.resolve({{.working_width = note->working_width}}).estimator;
  Estimator estimator(recording.calibration(), settings,
                      outputs.report.empty() ? Diagnostics() : Report::kNeeds);
  if (note && note->backend != estimator.backend_name())
    inform("recorded on " + note->backend + ", so the last digits may differ from the live ones");

  check_output_names({outputs.rows, outputs.points, outputs.tum, outputs.report}, &recording, sources);
  std::optional<pipeline::OutputFile> rows;
  std::optional<pipeline::OutputFile> tum;
  std::optional<PointCloud> points;
  std::optional<Report> report;
  if (!outputs.rows.empty()) rows.emplace(outputs.rows);
  if (!outputs.tum.empty()) tum.emplace(outputs.tum);
  if (!outputs.points.empty()) points.emplace(outputs.points);
  if (!outputs.report.empty()) report.emplace(outputs.report, arguments.path, recording, estimator);
  for (const std::string& warning : recording.warnings()) warn(warning);

  const auto write = [&](std::string_view text) { rows ? rows->write(text) : print_result(text); };
  write(pipeline::kEstimateHeader);
  const bool rows_on_terminal = !rows && isatty(STDOUT_FILENO) != 0;
  const std::string summary =
      fly(recording, estimator, settings.threads, !rows_on_terminal, report, [&](const Estimate& estimate) {
        write(pipeline::estimate_row(estimate));
        if (tum) tum->write(pipeline::tum_row(estimate));
        if (points) points->add(estimator.finished_points());
      });

  // No output takes its name until all are written.
  rows ? rows->close() : flush_results();
  if (tum) tum->close();
  if (points) {
    points->add(estimator.tracked_points());
    points->commit();
  }
  if (rows) rows->commit();
  if (tum) tum->commit();
  if (report) report->commit();
  std::cerr << summary;
}

void demo(const pipeline::Scene& scene, const Settings& settings, const std::string& report_file) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration(), settings, Report::kNeeds);
  std::optional<Report> report(std::in_place, report_file, "A simulated flight", simulator, estimator);
  const std::string summary =
      fly(simulator, estimator, settings.threads, true, report, [](const Estimate&) {});
  report->commit();
  print_result(summary + "report          " + printable(report_file) + '\n');
  flush_results();
}

}  // namespace nadir::host
