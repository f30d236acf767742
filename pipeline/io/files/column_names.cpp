#include "pipeline/io/files/column_names.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "pipeline/io/files/stamp_text.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

constexpr auto kStamps = std::to_array<std::string_view>(
    {"t", "time", "stamp", "timestamp", "timestamps", "timeus", "timems", "timens"});
constexpr auto kFiles = std::to_array<std::string_view>({"file", "image", "imagename", "path", "name"});
constexpr auto kRates = std::to_array<std::string_view>(
    {"w", "g", "gyr", "gyro", "gyroscope", "omega", "angvel", "angularvelocity"});
constexpr auto kForces = std::to_array<std::string_view>(
    {"a", "acc", "accel", "acceleration", "accelerometer", "linacc", "linearacceleration"});

std::string letters_and_digits(std::string_view text) {
  std::string name = lower_case(text);
  std::erase_if(name, [](unsigned char c) { return std::isalnum(c) == 0; });
  return name;
}

bool is_among(std::string_view name, const auto& names) {
  return std::ranges::find(names, name) != names.end();
}

}  // namespace

std::string canonical_column(std::string_view heading) {
  heading = trimmed(heading.substr(0, heading.find_first_of("[(")));
  std::string name = letters_and_digits(heading);
  const bool is_stamp_with_unit =
      unit_in_heading(heading) &&
      is_among(letters_and_digits(heading.substr(0, heading.find_last_of(" _/"))), kStamps);
  if (is_among(name, kStamps) || is_stamp_with_unit) return "timestamp";
  if (is_among(name, kFiles)) return "filename";
  for (const char axis : {'x', 'y', 'z'}) {
    if (!name.ends_with(axis) && !name.starts_with(axis)) continue;
    const std::string sensor = name.substr(name.ends_with(axis) ? 0 : 1, name.size() - 1);
    if (is_among(sensor, kRates)) return std::string("wrss") + axis;
    if (is_among(sensor, kForces)) return std::string("arss") + axis;
  }
  return name;
}

}  // namespace nadir::pipeline
