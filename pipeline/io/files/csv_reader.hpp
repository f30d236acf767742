#pragma once

#include <functional>

#include "pipeline/io/files/table_layout.hpp"

namespace nadir::pipeline {

/// Reads a table of stamped rows, in time order, one at a time. Every fault is an InputError with its line.
///
/// Fields may be quoted, and separated by commas, tabs, semicolons or spaces; with tabs and semicolons a
/// decimal comma is understood.
class CsvReader {
 public:
  using Table = pipeline::Table;
  /// The most that may be skipped, beside the last row.
  static constexpr double kLargestBadShare = 0.01;

  /// If the writer `may_have_died`, a last line without an ending is incomplete, and left out.
  CsvReader(const std::filesystem::path& path, Table table, bool may_have_died = false);

  /// Moves to the next row, past blank lines and comments. False at the end.
  bool next();
  /// The same, but it also passes over bad rows, and those for which `read` throws InputError. If they were
  /// too many, it throws the first one's error at the end.
  bool next_good(const std::function<void()>& read);
  /// Counts the rows that were passed over so far, and names the first. Empty if there were none.
  [[nodiscard]] std::string warning() const;

  [[nodiscard]] Time stamp() const { return stamp_; }
  [[nodiscard]] std::string_view text(std::size_t column) const { return fields_[layout_.places[column]]; }
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  /// In the column's own unit; finite and at most `limit` in size.
  [[nodiscard]] double number(std::size_t column, double limit) const;
  /// NaN for "nan", "inf" or an empty field.
  [[nodiscard]] double number_or_unknown(std::size_t column, double limit) const;
  [[nodiscard]] InputError error(std::string_view message) const { return file_.error(message); }

 private:
  CsvReader(const std::filesystem::path& path, const Table& table, bool may_have_died,
            std::nullopt_t unscouted);
  /// Reads the first rows, to tell the stamps' unit and which sensor to take.
  void scout(const Table& table);
  bool next_fields();
  [[nodiscard]] bool is_anothers_row() const;
  /// The field with a point for its decimal mark.
  [[nodiscard]] std::string with_point(std::size_t column) const;
  [[nodiscard]] Time read_stamp() const;

  TextFile file_;
  std::span<const std::string_view> columns_;
  std::vector<std::string> fields_;
  TableLayout layout_;
  bool may_have_died_;
  bool is_empty_;
  bool holds_first_row_ = true;
  StampUnit unit_ = StampUnit::kNanoseconds;
  std::string instance_;
  Time stamp_{};

  int good_rows_ = 0;
  int bad_rows_ = 0;
  bool ends_badly_ = false;
  std::string first_fault_;
};

}  // namespace nadir::pipeline
