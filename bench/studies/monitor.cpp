// How the consistency checks deal with a corrupted filter.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/studies/report.hpp"
#include "bench/trials/corruption.hpp"

namespace nadir::bench {
namespace {

std::vector<Recovery> corrupt_flights(int runs, Corruption corruption, EnabledChecks enabled) {
  return run_trials(runs, [&](int run) { return corrupt_flight(run + 1, corruption, enabled); });
}

auto successes(const std::vector<Recovery>& results) {
  return std::ranges::count_if(results, &Recovery::succeeded);
}

}  // namespace

bool study_monitor(int runs) {
  Limits limits;
  Plot plot{"monitor", "flights, sorted", "time until back within 5 %, s"};
  print_header(
      "Corruption | Flagged in 1 s and back in 5 s | Flagged, s: median / worst | Back, s: median / worst");
  for (std::size_t i = 0; i < kCorruptions.size(); ++i) {
    const std::vector<Recovery> results = corrupt_flights(runs, kCorruptions[i], {});
    const std::vector<double> flagged = column(results, [](const Recovery& r) { return r.flagged; });
    std::vector<double> back =
        column(results, [](const Recovery& r) { return std::fmin(r.recovered, Recovery::kWatchedSeconds); });
    fmt::print("| {} | {} of {}{} | {:.2f} / {:.2f} | {:.1f} / {:.1f} |\n", kCorruptionNames[i],
               successes(results), runs, limits.require(100 * successes(results) >= 99L * runs),
               percentile(flagged, 0.5), percentile(flagged, 1), percentile(back, 0.5), percentile(back, 1));
    std::ranges::sort(back);
    plot.curves.push_back({std::string(kCorruptionNames[i]), back});
  }
  plot.save();
  return limits.passed();
}

bool study_watchers(int runs) {
  const std::vector<std::pair<std::string_view, EnabledChecks>> cases{
      {"none", {}},
      {"NLO", {.nlo = false}},
      {"velocity observer", {.velocity = false}},
      {"ICL", {.icl = false}},
      {"all three observers", {.nlo = false, .velocity = false, .icl = false}},
      {"unscaled filter", {.unscaled = false}},
      {"innovations", {.innovations = false}},
      {"unscaled filter and innovations", {.unscaled = false, .innovations = false}},
      {"all", {false, false, false, false, false}}};
  fmt::print("Flights of {} flagged in 1 s and back in 5 s, and the median seconds until flagged.\n", runs);
  print_header(fmt::format("Switched off | {}", fmt::join(kCorruptionNames, " | ")));
  for (const auto& [name, enabled] : cases) {
    fmt::print("| {} |", name);
    for (const Corruption corruption : kCorruptions) {
      const std::vector<Recovery> results = corrupt_flights(runs, corruption, enabled);
      const double flagged = percentile(column(results, [](const Recovery& r) { return r.flagged; }), 0.5);
      fmt::print(" {}, {} |", successes(results),
                 std::isfinite(flagged) ? fmt::format("{:.2f} s", flagged) : "never");
    }
    fmt::print("\n");
  }
  return true;
}

}  // namespace nadir::bench
