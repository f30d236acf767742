// Rendered flights through the whole estimator.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/studies/report.hpp"
#include "bench/trials/flight.hpp"

namespace nadir::bench {
namespace {

using pipeline::Path;
using pipeline::Pattern;
using pipeline::Scene;

constexpr std::array kPaperEstimators{EstimatorChoice::kNloPaper, EstimatorChoice::kNlo,
                                      EstimatorChoice::kPhotometricEkf, EstimatorChoice::kFused};
constexpr std::array kPaperNames{"nlo-paper", "nlo", "photometric-ekf", "fused"};
constexpr std::array kPatterns{Pattern::kChecker, Pattern::kRamp, Pattern::kSine, Pattern::kLeaves};
constexpr double kPaperSeconds = 120;
constexpr double kPaperSettled = 30;
constexpr double kDiverged = 0.5;  // RMS, relative

struct Group {
  std::string_view name;
  int flights_per_run;
  double fused_limit;
  Scene scene;
};

std::vector<Group> paper_groups() {
  const auto scene = [](Path path) { return pipeline::paper_scene(path, Pattern::kLeaves); };
  Scene incline = scene(Path::kShuttle);
  incline.slope = 0.1745;
  Scene box = scene(Path::kVertical);
  box.box_height = 0.1;
  box.box_offset = 0.38;  // so that a corner of the box is in view
  return {{"hover", 4, 0.04, scene(Path::kHover)},
          {"vertical", 4, 0.015, scene(Path::kVertical)},
          {"circle", 4, 0.015, scene(Path::kCircle)},
          {"10 deg incline", 1, 0.015, incline},
          {"box", 1, 0.015, box},
          {"circle at 80x60", 1, 0.015, at_half_size(scene(Path::kCircle))}};
}

bool has_diverged(const Outcome& outcome, std::size_t estimator) {
  return !(outcome.settled[estimator].distance() < kDiverged) || outcome.usable_share < 0.99;
}

/// RMS over the flights that did not diverge, as the paper does it.
void print_paper_cell(const Group& group, const std::vector<Outcome>& outcomes, std::size_t estimator,
                      Limits& limits) {
  pipeline::Rms relative;
  pipeline::Rms metres;
  int diverged = 0;
  for (const Outcome& outcome : outcomes) {
    diverged += has_diverged(outcome, estimator) ? 1 : 0;
    if (has_diverged(outcome, estimator)) continue;
    relative.add(outcome.settled[estimator].distance());
    metres.add(outcome.settled[estimator].distance_metres());
  }
  const std::array met{metres.value() <= 0.12, relative.value() <= 0.04 && diverged == 0, true,
                       relative.value() <= group.fused_limit && diverged == 0};
  fmt::print(" {:.1f} cm, {:.1f} %{}{} |", 100 * metres.value(), 100 * relative.value(),
             diverged > 0 ? fmt::format(", {} diverged", diverged) : "", limits.require(met.at(estimator)));
}

}  // namespace

bool study_paper(int runs) {
  Limits limits;
  Plot plot{"paper", "flights, sorted", "RMS distance error, %", 1, true};
  for (const char* name : kPaperNames) plot.curves.push_back({name});
  fmt::print(
      "RMS distance error from 30 s on. The paper's real flights: 10.2 to 12.1 cm; its EKF diverged in 13 of "
      "36.\n");
  print_header(fmt::format("Path | Flights | {}", fmt::join(kPaperNames, " | ")));
  const auto print_row = [&](const Group& group, const std::vector<Outcome>& outcomes) {
    fmt::print("| {} | {} |", group.name, outcomes.size());
    for (std::size_t i = 0; i < kPaperEstimators.size(); ++i) print_paper_cell(group, outcomes, i, limits);
    fmt::print("\n");
  };
  std::vector<Outcome> level_ground;
  for (const Group& group : paper_groups()) {
    const std::vector<Outcome> outcomes = run_trials(runs * group.flights_per_run, [&](int flight) {
      Scene scene = group.scene;
      scene.pattern = kPatterns.at(flight % kPatterns.size());
      scene.seconds = kPaperSeconds;
      scene.seed = flight + 1;
      return score_flight(scene, kPaperEstimators, kPaperSettled);
    });
    print_row(group, outcomes);
    if (group.flights_per_run > 1) level_ground.insert(level_ground.end(), outcomes.begin(), outcomes.end());
    for (std::size_t i = 0; i < kPaperEstimators.size(); ++i) {
      for (const Outcome& outcome : outcomes)
        plot.curves[i].values.push_back(std::fmin(100 * outcome.settled[i].distance(), 100));
    }
  }
  print_row({"the first three together", 0, 0.015}, level_ground);
  for (Plot::Curve& curve : plot.curves) std::ranges::sort(curve.values);
  plot.save();
  return limits.passed();
}

bool study_scenes(int runs) {
  Limits limits;
  fmt::print("The median and the worst of {} seeds.\n", runs);
  print_header(
      "Scene | Velocity, m/s | Distance, % | First tracking, s | Rows outside 3 sigma, % | Misleading rows | "
      "Resets");
  for (const pipeline::NamedScene& known : pipeline::built_in_scenes()) {
    const std::vector<Outcome> outcomes = run_trials(runs, [&](int run) {
      Scene scene = known.scene;
      scene.seed = run + 1;
      return score_flight(scene, std::array{EstimatorChoice::kFused}, 10);
    });
    const auto spread = [&](int decimals, const auto& figure) {
      const std::vector<double> values = column(outcomes, figure);
      return fmt::format("{:.{}f} / {:.{}f}", percentile(values, 0.5), decimals, percentile(values, 1),
                         decimals);
    };
    const double misleading =
        sum(column(outcomes, [](const Outcome& o) { return o.whole.misleading_rows(); }));
    fmt::print("| {} | {} | {} | {} | {} | {}{} | {} |\n", known.name,
               spread(4, [](const Outcome& o) { return o.settled[0].velocity(); }),
               spread(2, [](const Outcome& o) { return 100 * o.settled[0].distance(); }),
               spread(1, [](const Outcome& o) { return o.first_tracking; }),
               spread(1, [](const Outcome& o) { return 100 * o.whole.outside_three_sigma(); }), misleading,
               limits.require(misleading == 0),
               sum(column(outcomes, [](const Outcome& o) { return o.resets; })));
  }
  return limits.passed();
}

bool study_points(int runs) {
  const auto flights = run_trials(runs, [](int run) {
    Scene scene = pipeline::scene_named("boxes");
    scene.seed = run + 1;
    return point_errors(scene);
  });
  std::vector<double> errors;
  for (const std::vector<double>& flight : flights) errors.insert(errors.end(), flight.begin(), flight.end());
  Limits limits;
  print_header("Points | Range error, %: median | 90th percentile");
  fmt::print("| {} | {:.2f}{} | {:.1f} |\n", errors.size(), 100 * percentile(errors, 0.5),
             limits.require(percentile(errors, 0.5) < 0.03), 100 * percentile(errors, 0.9));
  return limits.passed();
}

}  // namespace nadir::bench
