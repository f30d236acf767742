// Take-offs and landings in closed loop.

#include <fmt/core.h>

#include "bench/loop/closed_loop.hpp"
#include "bench/studies/report.hpp"
#include "bench/trials/flight.hpp"

namespace nadir::bench {

bool study_hops(int runs) {
  constexpr std::uint32_t kFirstHop = 6001;  // lower seeds are for tests and for development
  constexpr double kLargestError = 0.15;     // m/s
  const auto hops = run_trials(runs, [](int run) { return fly_closed_loop(random_hop(kFirstHop + run)); });

  Limits limits;
  print_header(
      "Leg | Flights with a gap | Worst velocity error in the median flight, m/s | In the worst flight");
  bool takes_off = true;
  for (std::size_t leg = 1; leg < hops[0].size(); ++leg) {
    const std::string& name = hops[0][leg].name();
    takes_off = takes_off && name != "descend";
    const double gaps =
        sum(column(hops, [&](const auto& hop) { return hop[leg].longest_gap() > kEstimatePeriod ? 1 : 0; }));
    const std::vector<double> errors = column(hops, [&](const auto& hop) { return hop[leg].worst_error(); });
    fmt::print("| {} | {}{} | {:.3f} | {:.3f}{} |\n", name, gaps, limits.require(gaps == 0 || !takes_off),
               percentile(errors, 0.5), percentile(errors, 1),
               limits.require(percentile(errors, 1) < kLargestError || !takes_off));
  }
  return limits.passed();
}

}  // namespace nadir::bench
