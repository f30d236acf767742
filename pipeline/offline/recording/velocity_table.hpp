#pragma once

#include <array>

#include "pipeline/io/files/csv_reader.hpp"

namespace nadir::pipeline {

/// Reads another estimator's velocities as a stream. Throws InputError.
class VelocityTable {
 public:
  explicit VelocityTable(const std::filesystem::path& path) : reader_(path, {kColumns}) {}

  /// Interpolated, and nothing outside the table or in a gap. Times must not go back.
  std::optional<Vector3> at(Time time);

 private:
  static constexpr auto kColumns = std::to_array<std::string_view>({"timestamp", "vx", "vy", "vz"});
  struct Row {
    Time stamp{};
    Vector3 velocity = Vector3::Zero();
  };

  CsvReader reader_;
  std::optional<Row> before_;
  std::optional<Row> after_;
};

}  // namespace nadir::pipeline
