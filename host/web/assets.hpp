#pragma once

#include <string_view>

namespace nadir::host::web {

/// A file that the build has embedded, by its name without a folder; empty if there is none.
std::string_view asset(std::string_view name);

}  // namespace nadir::host::web
