#include "pipeline/offline/recording/imu_table.hpp"

#include <array>

namespace nadir::pipeline {
namespace {

constexpr auto kImuColumns = std::to_array<std::string_view>(
    {"timestamp", "w_RS_S_x", "w_RS_S_y", "w_RS_S_z", "a_RS_S_x", "a_RS_S_y", "a_RS_S_z"});
/// Wide enough for deg/s and mg, so that a wrong unit is read and can be named.
constexpr double kLargestReading = 20'000;

}  // namespace

ImuTable::ImuTable(const std::filesystem::path& path, bool may_have_died)
    : reader_(path, CsvReader::Table{kImuColumns, kSlowestImu}, may_have_died) {}

std::optional<ImuSample> ImuTable::next() {
  if (!reader_.next()) return std::nullopt;
  const auto vector = [&](std::size_t first) {
    return Vector3{reader_.number(first, kLargestReading), reader_.number(first + 1, kLargestReading),
                   reader_.number(first + 2, kLargestReading)};
  };
  return ImuSample{reader_.stamp(), vector(1), vector(4)};
}

ImuTable::Summary ImuTable::summarise() {
  Summary summary;
  double count = 0;
  while (const std::optional<ImuSample> sample = next()) {
    if (count == 0) summary.first = sample->stamp;
    summary.repeats += count > 0 && sample->stamp == summary.last ? 1 : 0;
    summary.last = sample->stamp;
    summary.mean_force += (sample->specific_force - summary.mean_force) / ++count;
  }
  return summary;
}

}  // namespace nadir::pipeline
