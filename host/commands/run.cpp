// The commands that play one flight through the estimator: run and demo.

#include <unistd.h>

#include <iostream>

#include "host/commands/play.hpp"
#include "host/output/console.hpp"
#include "host/output/run_record.hpp"

namespace nadir::host {
namespace {

Audience on_console(Progress& bar) {
  return {
      [&](const std::string& text) {
        bar.erase();
        warn(text);
      },
      inform,
      [&](std::size_t done, std::size_t total, Status status) { bar.show(done, total, name_of(status)); }};
}

}  // namespace

void run(const RecordingArguments& arguments, const RunOutputs& outputs, const ConfigSources& sources) {
  RunRecord record(outputs.json);
  Progress bar(0, !outputs.rows.empty() || isatty(STDOUT_FILENO) == 0);
  const Summary summary = play(arguments, outputs, sources, on_console(bar));
  bar.erase();
  record.add(arguments.path, outputs.rows, summary);
  record.commit();
  std::cerr << summary.text();
}

void demo(const pipeline::Scene& scene, const Settings& settings, const std::string& report_file) {
  Progress bar(0, true);
  const Summary summary = play(scene, settings, report_file, on_console(bar));
  bar.erase();
  print_result(summary.text() + "report          " + printable(report_file) + '\n');
  flush_results();
}

}  // namespace nadir::host
