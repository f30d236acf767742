#include "pipeline/io/files/csv_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "nadir/estimate.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/files/column_names.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kMostHeadings = 20;
constexpr std::size_t kRowsThatTellTheUnit = 200;

/// A spreadsheet's error in the first field also begins with #, and must not hide its row.
bool is_comment(std::string_view line) {
  constexpr auto kErrors =
      std::to_array<std::string_view>({"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"});
  const std::string_view text = trimmed(line, " \t\"");
  return text.starts_with('#') &&
         std::ranges::none_of(kErrors, [&](std::string_view error) { return text.starts_with(error); });
}

template <typename Number>
bool parse(std::string_view text, Number& value) {
  if (text.starts_with('+')) text.remove_prefix(1);
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end();
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path, Table table, bool may_have_died)
    : CsvReader(path, table.columns, may_have_died) {
  CsvReader scout(path, table.columns, may_have_died);
  std::vector<std::string> stamps;
  while (stamps.size() < kRowsThatTellTheUnit && scout.next_fields()) stamps.push_back(scout.with_point(0));
  if (stamps.size() > 10 && std::ranges::count(stamps, stamps[0]) == std::ssize(stamps) &&
      !is_rounded_stamp(stamps[0])) {
    throw scout.error(
        fmt::format("expected stamps that advance, but all so far are {}, as when a spreadsheet has rounded "
                    "them; use the original file",
                    quoted_excerpt(stamps[0])));
  }
  unit_ = unit_of_stamps(stamps, scout.stated_unit_, table.slowest_rate);
}

CsvReader::CsvReader(const std::filesystem::path& path, std::span<const std::string_view> columns,
                     bool may_have_died)
    : file_(path), columns_(columns), places_(columns.size()), may_have_died_(may_have_died) {
  std::iota(places_.begin(), places_.end(), 0);
}

bool CsvReader::next() {
  if (!next_fields()) return false;
  read_stamp();
  return true;
}

bool CsvReader::next_fields() {
  while (const auto line = file_.next_line()) {
    if (may_have_died_ && !file_.line_was_ended()) break;

    if (trimmed(*line, " \t,;\"").empty()) continue;
    if (row_size_ == 0 ? is_heading(*line) : is_comment(*line)) continue;
    split(*line);
    // What has as many fields as the rows was meant as their header, and not as a title.
    if (row_size_ == 0 && header_size_ == 0 && unknown_header_ && unknown_header_->first == fields_.size())
      throw InputError(unknown_header_->second);
    const std::size_t needed = std::ranges::max(places_) + 1;
    if (fields_.size() < needed) {
      throw error(fmt::format("expected {} fields ({}) between commas, tabs or semicolons, found {}", needed,
                              joined(columns_), fields_.size()));
    }
    // A decimal comma in a comma-separated row would shift every later column.
    if (const std::size_t most = row_size_ > 0 ? row_size_ : header_size_;
        most > 0 && fields_.size() > most) {
      throw error(fmt::format("expected {} fields as in the rows above, found {}", most, fields_.size()));
    }
    row_size_ = std::max({row_size_, header_size_, fields_.size()});
    return true;
  }
  if (row_size_ == 0) throw error(fmt::format("expected rows of {}, found none", joined(columns_)));
  return false;
}

bool CsvReader::is_heading(std::string_view line) {
  const std::size_t other = line.find_first_of(line.find(';') == std::string_view::npos ? "\t" : ";");
  const bool padded = line.find(",\t") != std::string_view::npos;
  separator_ = other == std::string_view::npos || padded ? ',' : line[other];
  split(line);
  const auto is_number = [](const std::string& field) {
    double value = 0;
    return parse(std::string_view(field).substr(0, field.find(',')), value);
  };

  if (!is_comment(line)) {
    const bool has_number = std::ranges::any_of(fields_, is_number);
    const bool is_title =
        header_size_ == 0 && (!has_number || (fields_.size() < columns_.size() && !is_number(fields_[0])));
    const bool is_units = header_size_ > 2 && !has_number;
    if ((!is_title && !is_units) || ++headings_ > kMostHeadings) return false;
  }
  if (header_size_ == 0) read_header();
  return true;
}

void CsvReader::read_header() {
  std::vector<std::size_t> places;
  for (const std::string_view column : columns_) {
    places.push_back(std::ranges::find(fields_, canonical_column(column), canonical_column) -
                     fields_.begin());
  }
  const auto missing = std::ranges::find(places, fields_.size());
  if (missing == places.end()) {
    places_ = places;
    header_size_ = fields_.size();
  }
  if (fields_.size() >= columns_.size()) stated_unit_ = unit_in_heading(fields_[places_[0]]);
  // Other names are taken by position, unless there are more of them or a known one is out of its place.
  bool is_usual = fields_.size() <= columns_.size();
  for (std::size_t i = 0; i < places.size(); ++i)
    is_usual = is_usual && (places[i] == i || places[i] == fields_.size());
  if (missing != places.end() && !is_usual)
    unknown_header_ = {fields_.size(),
                       error(fmt::format("expected a column named {}, or just {} in that order",
                                         columns_[missing - places.begin()], joined(columns_)))};
}

void CsvReader::split(std::string_view line) {
  fields_.assign(1, {});
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == separator_ && !quoted) {
      fields_.emplace_back();
    } else {
      fields_.back() += c;
    }
  }
  for (std::string& field : fields_) field = trimmed(field);
  while (fields_.size() > std::max(header_size_, columns_.size()) && fields_.back().empty())
    fields_.pop_back();
}

std::string CsvReader::with_point(std::size_t column) const {
  std::string field(text(column));
  if (separator_ != ',') std::ranges::replace(field, ',', '.');
  return field;
}

void CsvReader::read_stamp() {
  const std::string field = with_point(0);
  if (is_rounded_stamp(field)) {
    throw error(fmt::format(
        "expected a stamp with all its digits, found {}, as a spreadsheet rounds it; use the original file",
        quoted_excerpt(text(0))));
  }
  const std::optional<Time> stamp = parse_stamp(field, unit_);
  if (!stamp)
    throw error("expected a stamp: a plain number of s, ms, us or ns, from 0 up; found " +
                quoted_excerpt(text(0)));
  if (*stamp < stamp_) {
    throw error(
        fmt::format("expected a stamp after the previous row's, found {}, which is {:g} ms before it; sort "
                    "the rows by time",
                    quoted_excerpt(text(0)), 1e3 * to_seconds(stamp_ - *stamp)));
  }
  stamp_ = *stamp;
}

double CsvReader::number(std::size_t column, double limit) const {
  double value = 0;
  if (parse(with_point(column), value) && std::abs(value) <= limit) return value;
  throw error(fmt::format("expected a number from {:g} to {:g} for {}, found {}", -limit, limit,
                          columns_[column], quoted_excerpt(text(column))));
}

double CsvReader::number_or_unknown(std::size_t column, double limit) const {
  return text(column).empty() || lower_case(trimmed(text(column), "+-")) == "nan" ? kUnknown
                                                                                  : number(column, limit);
}

}  // namespace nadir::pipeline
