// The observers on their own, without images, beside their papers' figures.

#include <fmt/format.h>

#include "bench/studies/report.hpp"
#include "bench/trials/board.hpp"
#include "bench/trials/circle.hpp"
#include "bench/trials/flight.hpp"

namespace nadir::bench {
namespace {

constexpr double kDivergedVelocity = 2 * kCircleSpeed;  // m/s RMS
constexpr double kConvergenceSeconds = 150;

double magnitude(double value) { return std::abs(value); }

void study_convergence(Limits& limits) {
  Plot plot{"velocity-convergence", "time, s", "speed error without noise, m/s", kCircleStep, true};
  print_header(
      fmt::format("Observer | Error after {0:g} s from 100 times too fast, m/s | From 100 times too slow",
                  kConvergenceSeconds));
  for (const CircleObserver& kind : circle_observers()) {
    fmt::print("| {} |", kind.name);
    for (const double factor : {100.0, 0.01}) {
      const std::vector<double> errors = column(
          speed_errors(*kind.make({factor * kCircleSpeed, 0, 0}), 0, kConvergenceSeconds, 0), magnitude);
      fmt::print(" {:.0e}{} |", errors.back(),
                 limits.require(errors.back() < 1e-3 || kind.name == "direction-ekf"));
      if (factor > 1) plot.curves.push_back({std::string(kind.name), errors});
    }
    fmt::print("\n");
  }
  plot.save();
}

}  // namespace

bool study_velocity(int runs) {
  Limits limits;
  print_header("Observer | Speed error, m/s | Paper | Diverged | At tripled variance | Paper | Diverged");
  for (const CircleObserver& kind : circle_observers()) {
    fmt::print("| {} |", kind.name);
    for (const double variance : {1.0, 3.0}) {
      const std::vector<double> errors =
          run_trials(runs, [&](int run) { return settled_speed_error(kind, variance, run + 1); });
      const double published = variance > 1 ? kind.published_tripled_error : kind.published_error;
      fmt::print(" {:.3f}{} | {} | {} |", mean(errors), limits.require(mean(errors) <= published), published,
                 std::ranges::count_if(errors, [](double error) { return !(error < kDivergedVelocity); }));
    }
    fmt::print("\n");
  }
  study_convergence(limits);
  return limits.passed();
}

bool study_cascade(int runs) {
  Limits limits;
  print_header(
      "Circle's radius, m | Gains | Noise | Range error at 40 s, %: mean | Worst of the four: median run | "
      "Position error, m: median");
  for (const CascadeSetUp& set_up : std::vector<CascadeSetUp>{
           {2, 0, true}, {2, 0}, {2, 1, true}, {2, 1}, {1, 0, true}, {1, 0}, {1, 1, true}, {1, 1}}) {
    const auto results =
        run_trials(set_up.variance > 0 ? runs : 1, [&](int run) { return run_cascade(set_up, run + 1); });
    const auto errors = [](const CascadeRun& run) {
      return column(std::vector(run.range_errors.back().begin(), run.range_errors.back().end()),
                    [](double e) { return 100 * std::abs(e); });
    };
    const double typical = mean(column(results, [&](const CascadeRun& run) { return mean(errors(run)); }));
    const double worst =
        percentile(column(results, [&](const CascadeRun& run) { return percentile(errors(run), 1); }), 0.5);
    fmt::print("| {} | {} | {} | {:.1f} | {:.1f}{} | {:.3f} |\n", set_up.radius,
               set_up.published_gains ? "published" : "ours", set_up.variance > 0 ? "the paper's" : "none",
               typical, worst, limits.require(set_up.published_gains || worst < 5),
               percentile(column(results, [](const CascadeRun& run) { return run.position_error; }), 0.5));
  }
  Plot plot{"cascade", "time, s", "range error, %", kCircleStep};
  const CascadeRun first = run_cascade({}, 1);
  for (std::size_t i = 0; i < 4; ++i) {
    plot.curves.push_back({fmt::format("landmark {}", i + 1),
                           column(first.range_errors, [i](const auto& e) { return 100 * e[i]; })});
  }
  plot.save();
  return limits.passed();
}

bool study_board(int runs) {
  constexpr std::array kNames{"ICL, basic", "ICL, extended", "inverse-depth EKF"};
  constexpr PerEstimator kPublished{12.0, 2.5, 10.9};
  constexpr double kPublishedPosition = 0.031;
  const std::vector<BoardRun> results = run_trials(runs, [](int run) { return run_board(run + 1); });
  Limits limits;
  Plot plot{"board", "time, s", "depth error summed over 48 corners, m", kBoardStep, true};
  print_header("After learning | Simulated, m | The paper's real robot, m");
  for (std::size_t i = 0; i < kNames.size(); ++i) {
    const double error = mean(column(results, [i](const BoardRun& run) { return run.depth_error[i]; }));
    fmt::print("| Summed depth error: {} | {:.2f}{} | {:.1f} |\n", kNames[i], error,
               limits.require(i == 2 || error <= kPublished[i]), kPublished[i]);
    plot.curves.push_back(
        {kNames[i], column(results.front().depth_errors, [i](const PerEstimator& e) { return e[i]; })});
  }
  const double position = mean(column(results, [](const BoardRun& run) { return run.position_error; }));
  fmt::print("| Position error | {:.3f}{} | {} |\n\nLearning took {:.1f} s on average.\n", position,
             limits.require(position <= kPublishedPosition), kPublishedPosition,
             mean(column(results, [](const BoardRun& run) { return run.learned; })));
  plot.save();
  return limits.passed();
}

}  // namespace nadir::bench
