#include <CLI/CLI.hpp>
#include <array>
#include <iostream>

#include "bench/studies/report.hpp"

namespace nadir::bench {
namespace {

struct Study {
  const char* name;
  const char* description;
  bool (*run)(int);
  int runs;
};

constexpr std::array kStudies{
    Study{"scenes", "The fused estimate on every built-in scene", study_scenes, 3},
    Study{"random", "Flights that mix faults at random", study_random, 300},
    Study{"rough", "The same with hills, crowns, swaying grass and imperfect rigs", study_rough, 1000},
    Study{"faulty", "The same at 320x240, with long cruises and sensors that are wrong or fail", study_faulty,
          1000},
    Study{"hops", "Take-offs and landings in closed loop", study_hops, 100},
    Study{"calibration", "Random rigs that are waved by hand and calibrated from nothing", study_calibration,
          100},
    Study{"long", "Flights of 30 minutes", study_long, 2},
    Study{"paper", "The flights of the one-step paper; each run is 12 flights and 3 more", study_paper, 3},
    Study{"velocity", "The velocity observers on their paper's circle", study_velocity, 1000},
    Study{"cascade", "Magnitude observers in cascade on four landmarks", study_cascade, 100},
    Study{"board", "ICL before its paper's board", study_board, 15},
    Study{"points", "The ranges that ICL learns in flight over boxes", study_points, 4},
    Study{"monitor", "Recovery from a corrupted filter", study_monitor, 100},
    Study{"watchers", "The same with each consistency check switched off in turn", study_watchers, 6}};

int dispatch(int argc, const char* const* argv) {
  CLI::App app("Seeded accuracy studies. The exit status is 1 when a figure, marked *, misses its target.");
  app.require_subcommand(1);
  bool passed = true;
  int runs = 0;
  for (const Study& study : kStudies) {
    app.add_subcommand(study.name, study.description)
        ->callback([&] { passed = study.run(runs > 0 ? runs : study.runs); })
        ->add_option("--runs", runs, "By default " + std::to_string(study.runs))
        ->check(CLI::PositiveNumber);
  }
  CLI11_PARSE(app, argc, argv);
  return passed ? 0 : 1;
}

}  // namespace
}  // namespace nadir::bench

int main(int argc, char** argv) {
  try {
    return nadir::bench::dispatch(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
