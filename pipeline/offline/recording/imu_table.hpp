#pragma once

#include <deque>

#include "observers/sensors.hpp"
#include "pipeline/io/files/csv_reader.hpp"

namespace nadir::pipeline {

struct ImuFiles {
  std::filesystem::path path;
  std::filesystem::path accelerometer;  ///< if `path` has only the gyroscope
  bool may_have_died = false;
};

/// Reads an IMU's samples from one table or two, as a stream. Every fault is an InputError with its line.
class ImuTable {
 public:
  struct Summary {
    Time first{};
    Time last{};
    int repeats = 0;  ///< of the stamp before
    Vector3 mean_force = Vector3::Zero();
    Time burst_gap{};  ///< if the samples come in bursts, the shortest step that is between two; else zero
    std::vector<std::string> warnings;
  };

  explicit ImuTable(const ImuFiles& files);

  /// Spreads each burst evenly over the time since the one before; see Summary.
  void space_bursts(Time burst_gap) { burst_gap_ = burst_gap; }
  std::optional<ImuSample> next();
  /// Reads the rest of the file.
  Summary summarise();

 private:
  /// With two tables, the force is interpolated to the gyroscope's stamps.
  std::optional<ImuSample> next_row();
  void read_burst();

  std::filesystem::path path_;
  CsvReader reader_;
  std::optional<CsvReader> forces_;
  std::array<std::optional<ImuSample>, 2> forces_around_;
  Time burst_gap_{};
  std::deque<ImuSample> burst_;
  std::optional<ImuSample> next_burst_;  // its first sample
  std::optional<Time> last_arrival_;
};

}  // namespace nadir::pipeline
