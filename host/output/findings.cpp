#include "host/output/findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "host/output/console.hpp"

namespace nadir::host {

bool print_findings(std::span<const Finding> findings, std::string_view if_sound,
                    std::string_view if_unclear) {
  for (const Finding& finding : findings)
    print_result(
        fmt::format("{:<9}{:<15}{}\n", name_of(finding.severity), finding.subject, printable(finding.text)));
  const auto faults = std::ranges::count(findings, Severity::kFault, &Finding::severity);
  const bool is_unclear = std::ranges::count(findings, Severity::kUnclear, &Finding::severity) > 0;
  print_result(faults > 0 ? fmt::format("Found {} fault{}. Mend the first, and check again.\n", faults,
                                        faults > 1 ? "s" : "")
                          : fmt::format("{}\n", is_unclear ? if_unclear : if_sound));
  flush_results();
  return faults == 0;
}

}  // namespace nadir::host
