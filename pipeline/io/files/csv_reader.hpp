#pragma once

#include <span>
#include <string>
#include <vector>

#include "pipeline/io/files/stamp_text.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {

/// Reads a table of stamped rows, in time order, one at a time. Every fault is an InputError with its line.
///
/// Columns are found by name where the header has the expected names, and else by position. Fields may be
/// quoted, and separated by commas, tabs or semicolons; with the last two a decimal comma is understood.
class CsvReader {
 public:
  struct Table {
    std::span<const std::string_view> columns;  ///< the stamp first; see canonical_column
    double slowest_rate = kSlowestCamera;       ///< see unit_of_stamps
  };

  /// If the writer `may_have_died`, a last line without an ending is incomplete, and left out.
  CsvReader(const std::filesystem::path& path, Table table, bool may_have_died = false);

  /// Moves to the next row, past blank lines and comments. False at the end.
  bool next();

  [[nodiscard]] Time stamp() const { return stamp_; }
  [[nodiscard]] std::string_view text(std::size_t column) const { return fields_[places_[column]]; }
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  /// Finite and at most `limit` in size.
  [[nodiscard]] double number(std::size_t column, double limit) const;
  /// NaN for "nan" or an empty field.
  [[nodiscard]] double number_or_unknown(std::size_t column, double limit) const;
  [[nodiscard]] InputError error(std::string_view message) const { return file_.error(message); }

 private:
  CsvReader(const std::filesystem::path& path, std::span<const std::string_view> columns, bool may_have_died);
  bool next_fields();
  /// The field with a point for its decimal mark.
  [[nodiscard]] std::string with_point(std::size_t column) const;
  void split(std::string_view line);
  bool is_heading(std::string_view line);
  void read_header();
  void read_stamp();

  TextFile file_;
  std::span<const std::string_view> columns_;
  std::vector<std::size_t> places_;
  std::vector<std::string> fields_;
  bool may_have_died_;
  char separator_ = ',';
  std::optional<StampUnit> stated_unit_;
  StampUnit unit_ = StampUnit::kNanoseconds;

  int headings_ = 0;
  std::optional<std::pair<std::size_t, InputError>> unknown_header_;  // its fields, and what is wrong with it
  std::size_t header_size_ = 0;                                       // 0 without a header of known names
  std::size_t row_size_ = 0;                                          // 0 before the first row
  Time stamp_{};
};

}  // namespace nadir::pipeline
