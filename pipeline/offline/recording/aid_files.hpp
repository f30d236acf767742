#pragma once

// A recording's optional rangefinder and barometer, and what its autopilot said.

#include <optional>

#include "observers/sensors.hpp"
#include "pipeline/io/files/csv_reader.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/recording/velocity_table.hpp"

namespace nadir::pipeline {

inline constexpr std::string_view kRangeCsv = "range0/data.csv";
inline constexpr std::string_view kRangeYaml = "range0/sensor.yaml";
inline constexpr std::string_view kPressureCsv = "pressure0/data.csv";
inline constexpr std::string_view kLandedCsv = "landed0/data.csv";

/// Every fault is an InputError with its line. Rows without a reading are skipped.
class AidReader {
 public:
  AidReader(const std::filesystem::path& mav0, bool may_have_died);

  std::optional<RangeSample> next_range();
  std::optional<PressureSample> next_pressure();
  std::optional<LandedSample> next_landed();
  /// Of the bad rows that were skipped so far.
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  std::optional<CsvReader> ranges_;
  std::optional<CsvReader> pressures_;
  std::optional<CsvReader> landed_;
  Vector3 direction_ = Vector3::Zero();
};

/// Makes each file at its first sample, and keeps it whole after every one. Throws std::system_error.
class AidWriter {
 public:
  explicit AidWriter(std::filesystem::path mav0) : mav0_(std::move(mav0)) {}

  void add(const RangeSample& sample);
  void add(const PressureSample& sample);
  void add(const LandedSample& sample);
  void add(const VelocitySample& sample);

 private:
  void append(std::optional<GrowingFile>& file, std::string_view name, std::string_view columns, Time stamp,
              const std::string& values) const;

  std::filesystem::path mav0_;
  std::optional<GrowingFile> ranges_;
  std::optional<GrowingFile> pressures_;
  std::optional<GrowingFile> landed_;
  std::optional<GrowingFile> velocities_;
};

}  // namespace nadir::pipeline
