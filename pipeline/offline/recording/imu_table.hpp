#pragma once

#include "observers/sensors.hpp"
#include "pipeline/io/files/csv_reader.hpp"

namespace nadir::pipeline {

/// Reads an IMU's samples from a CSV file as a stream. Every fault is an InputError with its line.
class ImuTable {
 public:
  struct Summary {
    Time first{};
    Time last{};
    int repeats = 0;  ///< of the stamp before
    Vector3 mean_force = Vector3::Zero();
  };

  ImuTable(const std::filesystem::path& path, bool may_have_died);

  std::optional<ImuSample> next();
  /// Reads the rest of the file.
  Summary summarise();

 private:
  CsvReader reader_;
};

}  // namespace nadir::pipeline
