#pragma once

#include <array>

#include "pipeline/io/files/csv_reader.hpp"
#include "pipeline/offline/source/source.hpp"

namespace nadir::pipeline {

/// Reads a truth.csv or EuRoC's ground truth as a stream, and interpolates it.
class TruthReader {
 public:
  enum class Format : std::uint8_t { kNadir, kEuroc };

  static constexpr auto kColumns =
      std::to_array<std::string_view>({"timestamp", "px", "py", "pz", "qw", "qx", "qy", "qz", "vx", "vy",
                                       "vz", "distance", "nx", "ny", "nz"});

  TruthReader(const std::filesystem::path& path, Format format);

  /// Times must not go back. Nothing outside the rows, or within a gap in them.
  std::optional<Truth> at(Time time);
  /// The next row as it stands; not to be mixed with at().
  std::optional<Truth> next_row();

  [[nodiscard]] std::string warning() const { return reader_.warning(); }

 private:
  [[nodiscard]] Truth read_row() const;

  Format format_;
  CsvReader reader_;
  std::optional<Truth> after_;  // the reader's row
  std::optional<Truth> before_;
  Time before_stamp_{};
  bool begun_ = false;
};

}  // namespace nadir::pipeline
