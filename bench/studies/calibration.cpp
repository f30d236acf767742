// Rigs of all kinds, calibrated from a wave of the hand.

#include <fmt/core.h>

#include "bench/studies/report.hpp"
#include "bench/trials/flight.hpp"
#include "bench/trials/waved_rig.hpp"

namespace nadir::bench {

bool study_calibration(int runs) {
  constexpr std::uint32_t kFirstRig = 1001;  // lower seeds are for tests and for development
  constexpr double kLeastGoodShare = 0.95;
  constexpr double kLargestFlownError = 0.03;  // m/s
  struct Result {
    CalibrationTrial trial;
    double flown = HUGE_VAL;
  };
  const auto results = run_trials(runs, [](int run) {
    const WavedRig rig(kFirstRig + run);
    Result result{calibrate(rig)};
    result.trial.fit.errors = {};
    if (result.trial.is_written()) result.flown = fly_calibrated(rig, result.trial.fit.calibration);
    return result;
  });

  std::vector<Result> written;
  for (std::size_t run = 0; run < results.size(); ++run) {
    const CalibrationTrial& trial = results[run].trial;
    if (trial.is_written()) written.push_back(results[run]);
    if (!trial.is_written() || !trial.is_right() || !(results[run].flown < kLargestFlownError))
      fmt::print("seed {}: flown to {:.3f} m/s; {}\n", kFirstRig + run, results[run].flown,
                 trial.is_written() ? "written" : trial.fit.advice);
  }
  const double wrong = sum(column(written, [](const Result& one) { return one.trial.is_right() ? 0 : 1; }));
  const double good = sum(column(written, [](const Result& one) {
    return one.trial.is_right() && one.flown < kLargestFlownError ? 1 : 0;
  }));
  Limits limits;
  fmt::print("{} of {} are written, {}{} of them wrong, and {}{} right and flown to {} m/s\n", written.size(),
             runs, wrong, limits.require(wrong == 0), good, limits.require(good >= kLeastGoodShare * runs),
             kLargestFlownError);
  if (written.empty()) return false;
  print_header("Error | In the median rig | In the worst");
  const auto row = [&](std::string_view name, const auto& read) {
    const std::vector<double> errors =
        column(written, [&](const Result& one) { return std::abs(read(one)); });
    fmt::print("| {} | {:.2f} | {:.2f} |\n", name, percentile(errors, 0.5), percentile(errors, 1));
  };
  row("Focal length, %", [](const Result& one) { return 100 * one.trial.focal_error; });
  row("Rotation, degrees", [](const Result& one) { return one.trial.rotation_error / kDegree; });
  row("Lever arm, cm", [](const Result& one) { return 100 * one.trial.lever_error; });
  row("Time offset, ms", [](const Result& one) { return 1e3 * one.trial.offset_error; });
  row("Readout time, ms", [](const Result& one) { return 1e3 * one.trial.readout_error; });
  row("Velocity on circles, cm/s", [](const Result& one) { return 100 * one.flown; });
  return limits.passed();
}

}  // namespace nadir::bench
