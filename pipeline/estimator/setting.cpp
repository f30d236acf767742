#include "pipeline/estimator/setting.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "nadir/types.hpp"
#include "pipeline/estimator/text/joined.hpp"

namespace nadir::pipeline {

std::string Setting::values() const {
  return words.empty() ? fmt::format("{} to {}", least, most) : joined(words);
}

std::string Setting::spell(int value) const {
  const bool is_word = value >= 0 && value < std::ssize(words);
  return is_word ? std::string(words[value]) : std::to_string(value);
}

int Setting::parse(std::string_view text) const {
  if (const auto word = std::ranges::find(words, text); word != words.end()) {
    return static_cast<int>(word - words.begin());
  }
  int value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (words.empty() && error == std::errc() && end == text.end() && value >= least && value <= most) {
    return value;
  }
  throw InputError(fmt::format("{} is '{}'; expected {}{}", name, text,
                               words.empty() ? "a whole number from " : "one of ", values()));
}

std::string Setting::describe(std::string_view range, std::string_view default_value) const {
  return fmt::format("  {}: {} (default {})\n      {}\n", name, range, default_value, meaning);
}

}  // namespace nadir::pipeline
