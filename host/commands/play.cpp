#include "host/commands/play.hpp"

#include "host/output/console.hpp"
#include "host/output/point_cloud.hpp"
#include "host/report/report.hpp"
#include "pipeline/offline/recording/estimate_csv.hpp"
#include "pipeline/offline/simulator/simulator.hpp"

namespace nadir::host {
namespace {

constexpr int kMostFrameWarnings = 20;

Summary fly(pipeline::Source& source, Estimator& estimator, int threads, const Audience& audience,
            std::optional<Report>& report, const std::function<void(const Estimate&)>& on_estimate) {
  Summary summary(!audience.shares_process);
  pipeline::replay(source, estimator, threads, [&](const pipeline::ReplayedFrame& frame) {
    summary.add(frame);
    if (!frame.warning.empty() && summary.unreadable_frames() <= kMostFrameWarnings) {
      audience.warn(frame.warning + "; coasting through this frame");
      if (summary.unreadable_frames() == kMostFrameWarnings)
        audience.warn("further unreadable frames are only counted");
    }
    std::ranges::for_each(frame.rig_faults, audience.warn);
    if (report) report->add(frame);
    on_estimate(frame.estimate);
    audience.progress(summary.frames(), source.frame_count(), frame.estimate.status);
  });
  summary.finish(estimator.backend_name());
  if (!summary.ever_tracked()) {
    audience.warn(
        "the status was never tracking, since the scale never became sure. It needs textured ground, a "
        "second or two of changing acceleration, and "
        "a sound calibration; nadir check says what is missing");
  }
  if (report) report->write(summary.text());
  return summary;
}

}  // namespace

Summary play(const RecordingArguments& arguments, const RunOutputs& outputs, const ConfigSources& sources,
             const Audience& audience) {
  const Config config = sources.resolve();
  Settings settings = config.estimator;
  pipeline::Recording recording(arguments.path, arguments.options(config));
  const std::optional<pipeline::LiveNote>& note = recording.note();
  if (note) settings = sources.resolve({{.working_width = note->working_width}}).estimator;
  Estimator estimator(recording.calibration(), settings,
                      outputs.report.empty() ? Diagnostics() : Report::kNeeds);
  if (note && note->backend != estimator.backend_name())
    audience.inform("recorded on " + note->backend + ", so the last digits may differ from the live ones");

  check_output_names({outputs.rows, outputs.points, outputs.tum, outputs.report, outputs.json}, &recording,
                     config);
  std::optional<pipeline::OutputFile> rows;
  std::optional<pipeline::OutputFile> tum;
  std::optional<PointCloud> points;
  std::optional<Report> report;
  if (!outputs.rows.empty()) rows.emplace(outputs.rows);
  if (!outputs.tum.empty()) tum.emplace(outputs.tum);
  if (!outputs.points.empty()) points.emplace(outputs.points);
  if (!outputs.report.empty()) report.emplace(outputs.report, arguments.path, recording, estimator);
  for (const std::string& warning : recording.warnings()) audience.warn(warning);

  const auto write = [&](std::string_view text) { rows ? rows->write(text) : print_result(text); };
  write(pipeline::kEstimateHeader);
  Summary summary =
      fly(recording, estimator, settings.threads, audience, report, [&](const Estimate& estimate) {
        write(pipeline::estimate_row(estimate));
        if (tum) tum->write(pipeline::tum_row(estimate));
        if (points) points->add(estimator.finished_points());
      });

  rows ? rows->close() : flush_results();
  if (tum) tum->close();
  if (points) {
    points->add(estimator.tracked_points());
    points->commit();
  }
  if (rows) rows->commit();
  if (tum) tum->commit();
  if (report) report->commit();
  return summary;
}

Summary play(const pipeline::Scene& scene, const Settings& settings, const std::string& report_file,
             const Audience& audience) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration(), settings, Report::kNeeds);
  std::optional<Report> report(std::in_place, report_file, "A simulated flight", simulator, estimator);
  Summary summary = fly(simulator, estimator, settings.threads, audience, report, [](const Estimate&) {});
  report->commit();
  return summary;
}

}  // namespace nadir::host
