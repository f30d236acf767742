#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "pipeline/io/files/stamp_text.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {

/// What a table should hold.
struct Table {
  std::span<const std::string_view> columns;  ///< the stamp first; see match_column
  double slowest_rate = kSlowestCamera;       ///< see unit_of_stamps
  bool takes_bare_axes = false;               ///< for a file with one sensor
  bool may_be_empty = false;
};

/// Whether a line is blank, or a comment.
bool is_filler(std::string_view line);

/// Where a table's columns are and what their units are, from the lines above its first row.
///
/// Columns are found by name where the header has the expected names, and else by position.
class TableLayout {
 public:
  /// Reads `file` up to and including its first row, which it leaves in `fields`, if it has one. Throws
  /// InputError.
  TableLayout(TextFile& file, const Table& table, std::vector<std::string>& fields);

  void split(std::string_view line, std::vector<std::string>& fields) const;

  char separator = ',';
  std::vector<std::size_t> places;  ///< of the columns among the fields
  std::vector<double> factors;      ///< for each column's values
  std::size_t most_fields = 0;
  std::optional<StampUnit> stated_unit;
  double tick = 0;                               ///< s, if the stamps count those
  std::optional<std::size_t> nanoseconds_place;  ///< if the stamp's own field has whole seconds
  std::optional<std::size_t> instance_place;     ///< of the number of one of several sensors

 private:
  [[nodiscard]] bool is_heading(const std::vector<std::string>& fields) const;
  void read_header(const TextFile& file, const std::vector<std::string>& fields);
  void read_helper_columns(const std::vector<std::string>& fields);
  /// Returns whether the row is one of units.
  bool read_units(const TextFile& file, const std::vector<std::string>& fields);
  void read_scale(const TextFile& file, const std::vector<std::string>& fields);
  void fit_to_first_row(const std::vector<std::string>& fields);

  Table table_;
  std::vector<double> scales_;   // that the file states apart from its headings
  std::size_t header_size_ = 0;  // 0 without a header of known names
  std::optional<std::pair<std::size_t, InputError>> unknown_header_;  // its fields, and what is wrong with it
};

}  // namespace nadir::pipeline
