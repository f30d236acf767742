#include "pipeline/offline/recording/aid_files.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>

#include "pipeline/io/files/output_file.hpp"
#include "pipeline/io/files/yaml_file.hpp"
#include "pipeline/offline/recording/layout.hpp"

namespace nadir::pipeline {
namespace {

namespace fs = std::filesystem;

constexpr auto kRangeColumns = std::to_array<std::string_view>({"timestamp", "range"});
constexpr auto kPressureColumns = std::to_array<std::string_view>({"timestamp", "pressure"});
constexpr auto kLandedColumns = std::to_array<std::string_view>({"timestamp", "landed"});
constexpr double kLargestNumber = 1e9;

}  // namespace

AidReader::AidReader(const fs::path& mav0, bool may_have_died) {
  if (is_present(mav0 / kRangeCsv))
    ranges_.emplace(mav0 / kRangeCsv, Table{.columns = kRangeColumns, .may_be_empty = true}, may_have_died);
  if (is_present(mav0 / kPressureCsv))
    pressures_.emplace(mav0 / kPressureCsv, Table{.columns = kPressureColumns, .may_be_empty = true},
                       may_have_died);
  if (is_present(mav0 / kLandedCsv))
    landed_.emplace(mav0 / kLandedCsv, Table{.columns = kLandedColumns, .may_be_empty = true}, may_have_died);
  if (!is_present(mav0 / kRangeYaml)) return;
  const YamlFile file(mav0 / kRangeYaml);
  direction_ = Vector3(file.numbers("direction", 3, 3).data());
  if (std::abs(direction_.norm() - 1) > 0.1)
    throw file.error("direction", "expected a direction of length 1");
}

std::optional<RangeSample> AidReader::next_range() {
  double range = 0;
  while (ranges_ && ranges_->next_good([&] { range = ranges_->number_or_unknown(1, kLargestNumber); })) {
    if (range > 0) return RangeSample{ranges_->stamp(), range, direction_};
  }
  return std::nullopt;
}

std::optional<PressureSample> AidReader::next_pressure() {
  if (!pressures_) return std::nullopt;
  CsvReader& reader = *pressures_;
  double pressure = 0;
  const auto read = [&] {
    pressure = reader.number_or_unknown(1, kLargestNumber);
    if (pressure < kLowestPressure || pressure > kHighestPressure)
      throw reader.error(
          fmt::format("expected a pressure in Pa, {} to {}, or its unit in the heading; found {}",
                      kLowestPressure, kHighestPressure, pressure));
  };
  while (reader.next_good(read)) {
    if (!std::isnan(pressure)) return PressureSample{reader.stamp(), pressure};
  }
  return std::nullopt;
}

std::optional<LandedSample> AidReader::next_landed() {
  bool is_landed = false;
  if (!landed_ || !landed_->next_good([&] { is_landed = landed_->number(1, 1) != 0; })) return std::nullopt;
  return LandedSample{landed_->stamp(), is_landed};
}

std::vector<std::string> AidReader::warnings() const {
  std::vector<std::string> warnings{ranges_ ? ranges_->warning() : "",
                                    pressures_ ? pressures_->warning() : "",
                                    landed_ ? landed_->warning() : ""};
  std::erase(warnings, "");
  return warnings;
}

void AidWriter::add(const RangeSample& sample) {
  if (!ranges_ && !sample.direction.isZero()) {
    fs::create_directories((mav0_ / kRangeYaml).parent_path());
    write_file(mav0_ / kRangeYaml, fmt::format("direction: [{}]\n", fields(sample.direction)));
  }
  append(ranges_, kRangeCsv, "range [m]", sample.stamp, fmt::format("{}", sample.range));
}

void AidWriter::add(const PressureSample& sample) {
  append(pressures_, kPressureCsv, "pressure [Pa]", sample.stamp, fmt::format("{}", sample.pressure));
}

void AidWriter::add(const LandedSample& sample) {
  append(landed_, kLandedCsv, "landed", sample.stamp, sample.is_landed ? "1" : "0");
}

void AidWriter::add(const VelocitySample& sample) {
  append(velocities_, kAutopilotCsv, "vx [m s^-1],vy [m s^-1],vz [m s^-1]", sample.stamp,
         fields(sample.velocity));
}

void AidWriter::append(std::optional<GrowingFile>& file, std::string_view name, std::string_view columns,
                       Time stamp, const std::string& values) const {
  const std::string row = fmt::format("{},{}\n", stamp.count(), values);
  if (file) {
    file->append(row);
  } else {
    fs::create_directories((mav0_ / name).parent_path());
    file.emplace(mav0_ / name, fmt::format("#timestamp [ns],{}\n{}", columns, row));
  }
}

}  // namespace nadir::pipeline
