#include "pipeline/io/files/table_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "nadir/estimate.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/files/column_names.hpp"
#include "pipeline/io/files/fields.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kMostHeadings = 30;

/// A spreadsheet's error in the first field also begins with #, and must not hide its row.
bool is_comment(std::string_view line) {
  constexpr auto kErrors =
      std::to_array<std::string_view>({"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"});
  const std::string_view text = trimmed(line, " \t\"");
  return text.starts_with('#') &&
         std::ranges::none_of(kErrors, [&](std::string_view error) { return text.starts_with(error); });
}

bool is_blank(std::string_view line) { return trimmed(line, " \t,;\"").empty(); }

bool is_value(const std::string& field) {
  return parse_number(std::string_view(field).substr(0, field.find(','))) || parse_date_time(field);
}

/// For a column whose name is not known. NaN for an unknown unit, in a line that surely `is_header`.
std::optional<double> factor_by_position(std::string_view heading, std::string_view column, bool is_header) {
  const std::string_view unit = unit_of_heading(heading);
  const std::optional<double> factor = factor_of_unit(unit, column);
  const bool is_stated = is_header && is_reading(column) && unit.find_first_of("[(") == 0;
  return is_stated ? factor.value_or(kUnknown) : factor;
}

InputError unknown_unit(const TextFile& file, std::string_view heading) {
  return file.error(fmt::format("expected a known unit in the heading {}", quoted_excerpt(heading)));
}

}  // namespace

bool is_filler(std::string_view line) { return is_blank(line) || is_comment(line); }

TableLayout::TableLayout(TextFile& file, const Table& table, std::vector<std::string>& fields)
    : places(table.columns.size()), factors(places.size(), 1), table_(table), scales_(factors) {
  std::iota(places.begin(), places.end(), 0);
  // The first line that looked like a row, should there be none that is one.
  std::optional<InputError> first_odd_row;
  int headings = 0;
  while (const auto line = file.next_line()) {
    if (is_blank(*line)) continue;
    separator = separator_of(*line);
    split(*line, fields);
    if (!is_comment(*line)) {
      if (read_units(file, fields)) continue;
      if (!is_heading(fields)) {
        fit_to_first_row(fields);
        return;
      }
      if (!first_odd_row && trimmed(*line, " \t\"").find_first_of("0123456789") == 0)
        first_odd_row = file.error(
            fmt::format("expected a row of {} between commas, tabs, semicolons or spaces, found {}",
                        joined(table.columns), quoted_excerpt(*line)));
      if (++headings > kMostHeadings) break;
      read_scale(file, fields);
    }
    if (header_size_ == 0) read_header(file, fields);
  }
  fields.clear();
  if (table.may_be_empty && !first_odd_row && headings <= 2) return;
  throw InputError(first_odd_row.value_or(
      file.error(fmt::format("expected rows of {}, found none", joined(table.columns)))));
}

void TableLayout::split(std::string_view line, std::vector<std::string>& fields) const {
  split_fields(line, separator, fields);
  while (fields.size() > std::max(header_size_, places.size()) && fields.back().empty()) fields.pop_back();
}

bool TableLayout::is_heading(const std::vector<std::string>& fields) const {
  const bool has_value = std::ranges::any_of(fields, is_value);
  if (header_size_ > 2 || (header_size_ > 0 && separator != ' ')) return header_size_ > 2 && !has_value;
  return !has_value || ((fields.size() < places.size() || separator == ' ') && !is_value(fields[0]));
}

bool TableLayout::read_units(const TextFile& file, const std::vector<std::string>& fields) {
  if (header_size_ == 0 || fields.size() <= std::ranges::max(places) || std::ranges::any_of(fields, is_value))
    return false;
  const std::optional<StampUnit> unit = unit_in_heading(fields[places[0]]);
  bool has_unit = unit.has_value();
  for (std::size_t i = 1; i < places.size(); ++i) {
    const std::optional<double> factor = factor_of_unit(fields[places[i]], table_.columns[i]);
    has_unit = has_unit || factor;
    if (factor) factors[i] = *factor;
    if (unit && !factor && !fields[places[i]].empty() && is_reading(table_.columns[i]))
      throw unknown_unit(file, fields[places[i]]);
  }
  if (unit) stated_unit = unit;
  return has_unit;
}

void TableLayout::read_scale(const TextFile& file, const std::vector<std::string>& fields) {
  // Gyroflow's logs hold counts, and state what one is worth in s, rad/s and g.
  constexpr double kStandardGravity = 9.80665;
  if (fields.size() < 2 || (fields[0] != "tscale" && fields[0] != "gscale" && fields[0] != "ascale")) return;
  const double scale = parse_number(fields[1]).value_or(0);
  const bool is_possible = scale > 0 && scale < 1e6;
  if (!is_possible)
    throw file.error(fmt::format("expected a positive {}, found {}", fields[0], quoted_excerpt(fields[1])));
  if (fields[0] == "tscale") tick = scale;
  for (std::size_t i = 1; i < factors.size(); ++i) {
    if (fields[0] == "gscale" && table_.columns[i].starts_with("w_")) factors[i] = scales_[i] = scale;
    if (fields[0] == "ascale" && table_.columns[i].starts_with("a_"))
      factors[i] = scales_[i] = scale * kStandardGravity;
  }
}

void TableLayout::read_header(const TextFile& file, const std::vector<std::string>& fields) {
  std::vector<std::size_t> found(places.size(), fields.size());
  std::vector<ColumnMatch> matches(places.size());
  for (std::size_t column = 0; column < places.size(); ++column) {
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const std::optional<ColumnMatch> match =
          match_column(fields[i], table_.columns[column], table_.takes_bare_axes);
      if (!match || (found[column] < i && matches[column].rank <= match->rank)) continue;
      found[column] = i;
      matches[column] = *match;
    }
  }
  const auto missing = std::ranges::find(found, fields.size());
  // Other names are taken by position, unless there are more of them or a known one is out of its place.
  bool is_usual = fields.size() <= places.size() || places.size() == 1;
  for (std::size_t i = 0; i < found.size(); ++i)
    is_usual = is_usual && (found[i] == i || found[i] == fields.size());
  if (missing == found.end()) {
    places = found;
    header_size_ = fields.size();
    read_helper_columns(fields);
  } else if (!is_usual) {
    unknown_header_ = {fields.size(), file.error(fmt::format(
                                          "expected a column named {}, or just {} in that order",
                                          table_.columns[missing - found.begin()], joined(table_.columns)))};
    return;
  }
  if (fields.size() < places.size()) return;
  stated_unit = unit_in_heading(fields[places[0]]);
  for (std::size_t i = 0; i < places.size(); ++i) {
    const std::string& heading = fields[places[i]];
    const std::optional<double> factor = found[i] < fields.size()
                                             ? matches[i].factor
                                             : factor_by_position(heading, table_.columns[i], found[0] == 0);
    if (std::isnan(factor.value_or(1))) throw unknown_unit(file, heading);
    if (factor) factors[i] = scales_[i] * *factor;
  }
}

void TableLayout::read_helper_columns(const std::vector<std::string>& fields) {
  const std::string stamp = dotted_words(fields[places[0]]);
  const std::string stem = stamp.substr(0, stamp.rfind('.') + 1);
  std::optional<std::size_t> seconds;
  std::optional<std::size_t> nanoseconds;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::string name = dotted_words(fields[i]);
    if (name == stem + "sec" || name == stem + "secs") seconds = i;
    if (name == stem + "nanosec" || name == stem + "nsec" || name == stem + "nsecs") nanoseconds = i;
    if (name == "i" || name == "instance" || name == "imu.i" || name.ends_with("imu.id")) instance_place = i;
  }
  if (stem.empty() || !seconds || !nanoseconds) return;
  places[0] = *seconds;
  nanoseconds_place = nanoseconds;
}

void TableLayout::fit_to_first_row(const std::vector<std::string>& fields) {
  // What has as many fields as the rows was meant as their header, and not as a title.
  if (header_size_ == 0 && unknown_header_ && unknown_header_->first == fields.size())
    throw InputError(unknown_header_->second);
  if (separator == ' ' && header_size_ > 0 && fields.size() == header_size_ + 1 && fields[0].size() == 1) {
    // The rows are numbered, in a column that the header leaves out.
    for (std::size_t& place : places) ++place;
    nanoseconds_place = instance_place = std::nullopt;
    ++header_size_;
  }
  most_fields = header_size_ > 0 ? header_size_ : std::max(fields.size(), places.size());
}

}  // namespace nadir::pipeline
