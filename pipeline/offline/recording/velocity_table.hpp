#pragma once

#include <array>

#include "pipeline/io/files/csv_reader.hpp"

namespace nadir::pipeline {

/// Another estimator's, in the IMU's axes.
struct VelocitySample {
  Time stamp{};
  Vector3 velocity = Vector3::Zero();  ///< m/s
};

/// Reads another estimator's velocities as a stream. Throws InputError.
class VelocityTable {
 public:
  VelocityTable(const std::filesystem::path& path, bool may_have_died)
      : reader_(path, {kColumns}, may_have_died) {}

  /// Interpolated, and nothing outside the table or in a gap. Times must not go back.
  std::optional<Vector3> at(Time time);

 private:
  static constexpr auto kColumns = std::to_array<std::string_view>({"timestamp", "vx", "vy", "vz"});

  CsvReader reader_;
  std::optional<VelocitySample> before_;
  std::optional<VelocitySample> after_;
};

}  // namespace nadir::pipeline
