#pragma once

#include <span>
#include <string_view>

#include "nadir/diagnostics.hpp"

namespace nadir::host {

/// A line for each, and a conclusion: `if_sound`, `if_unclear` or the number of faults. Returns whether there
/// is no fault.
bool print_findings(std::span<const Finding> findings, std::string_view if_sound,
                    std::string_view if_unclear);

}  // namespace nadir::host
