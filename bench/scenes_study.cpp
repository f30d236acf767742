// Flies every built-in scene with several seeds and prints the errors and how well the sigmas cover them.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <numeric>

#include "bench/flight.hpp"

namespace nadir::bench {
namespace {

void print_row(std::string_view name, const std::vector<Outcome>& outcomes) {
  const auto column = [&](const auto& figure) {
    std::vector<double> values(outcomes.size());
    std::ranges::transform(outcomes, values.begin(), figure);
    return values;
  };
  const auto spread = [&](int decimals, const auto& figure) {
    return fmt::format("{:.{}f} / {:.{}f}", percentile(column(figure), 0.5), decimals,
                       percentile(column(figure), 1), decimals);
  };
  const auto total = [&](const auto& figure) {
    const std::vector<double> values = column(figure);
    return std::accumulate(values.begin(), values.end(), 0.0);
  };
  fmt::print("| {} | {} | {} | {} | {} | {} | {} |\n", name,
             spread(4, [](const Outcome& o) { return o.settled.velocity(); }),
             spread(2, [](const Outcome& o) { return 100 * o.settled.distance(); }),
             spread(1, [](const Outcome& o) { return o.first_tracking; }),
             spread(1, [](const Outcome& o) { return 100 * o.whole.outside_three_sigma(); }),
             total([](const Outcome& o) { return o.whole.misleading_rows(); }),
             total([](const Outcome& o) { return o.resets; }));
}

int study(int argc, const char* const* argv) {
  CLI::App app("Errors over the built-in scenes: the median and the worst of the seeds.");
  int seeds = 10;
  std::vector<std::string> names;
  std::string estimator = "fused";
  app.add_option("SCENE", names, "By default, all");
  app.add_option("--seeds", seeds)->check(CLI::PositiveNumber)->capture_default_str();
  app.add_option("--estimator", estimator)->capture_default_str();
  CLI11_PARSE(app, argc, argv);
  Settings settings;
  settings.set("estimator", estimator);
  if (names.empty()) {
    for (const pipeline::NamedScene& known : pipeline::built_in_scenes()) names.emplace_back(known.name);
  }

  fmt::print(
      "| Scene | Velocity, m/s | Distance, % | First tracking, s | Rows outside 3 sigma, % | Misleading rows "
      "| Resets |\n"
      "|---|---|---|---|---|---|---|\n");
  for (const std::string& name : names) {
    std::vector<Outcome> outcomes(seeds);
    in_parallel(seeds, [&](int index) {
      pipeline::Scene scene = pipeline::scene_named(name);
      scene.seed = index + 1;
      outcomes[index] = fly(scene, settings);
    });
    print_row(name, outcomes);
  }
  return 0;
}

}  // namespace
}  // namespace nadir::bench

int main(int argc, char** argv) { return nadir::bench::run_study(nadir::bench::study, argc, argv); }
