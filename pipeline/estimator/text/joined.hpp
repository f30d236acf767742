#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>

namespace nadir::pipeline {

/// The items, each written in `form`, with `separator` between them. fmt::join would compile fmt's own
/// writers again in every file that uses it.
template <typename Items>
std::string joined(const Items& items, std::string_view separator = ", ", std::string_view form = "{}") {
  std::string text;
  std::string_view before;
  for (const auto& item : items) {
    text.append(before).append(fmt::format(fmt::runtime(form), item));
    before = separator;
  }
  return text;
}

}  // namespace nadir::pipeline
