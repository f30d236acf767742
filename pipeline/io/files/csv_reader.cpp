#include "pipeline/io/files/csv_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "nadir/estimate.hpp"
#include "pipeline/estimator/text/joined.hpp"
#include "pipeline/io/files/fields.hpp"

namespace nadir::pipeline {

CsvReader::CsvReader(const std::filesystem::path& path, Table table, bool may_have_died)
    : CsvReader(path, table, may_have_died, std::nullopt) {
  scout(table);
}

CsvReader::CsvReader(const std::filesystem::path& path, const Table& table, bool may_have_died,
                     std::nullopt_t /*unscouted*/)
    : file_(path),
      columns_(table.columns),
      layout_(file_, table, fields_),
      may_have_died_(may_have_died),
      is_empty_(fields_.empty()) {}

void CsvReader::scout(const Table& table) {
  constexpr int kScoutedRows = 200;
  CsvReader reader(file_.path(), table, may_have_died_, std::nullopt);
  std::map<std::string, std::vector<std::string>> stamps_by_instance;
  std::vector<std::string> stamps;
  for (int row = 0; row < kScoutedRows; ++row) {
    try {
      if (!reader.next_fields()) break;
      stamps_by_instance[layout_.instance_place ? reader.fields_[*layout_.instance_place] : ""].push_back(
          stamps.emplace_back(reader.with_point(0)));
    } catch (const InputError&) {
      continue;  // it is told when it is read
    }
  }
  if (stamps_by_instance.empty()) return;
  // A column with many values counts the rows, and names no sensor.
  constexpr std::size_t kMostSensors = 5;
  if (stamps_by_instance.size() > kMostSensors) {
    layout_.instance_place.reset();
  } else {
    std::tie(instance_, stamps) = *stamps_by_instance.begin();
  }
  if (stamps.size() > 10 && std::ranges::count(stamps, stamps[0]) == std::ssize(stamps) &&
      !is_rounded_stamp(stamps[0]) && !layout_.nanoseconds_place) {
    throw reader.error(
        fmt::format("expected stamps that advance, but all so far are {}, as when a spreadsheet has rounded "
                    "them; use the original file",
                    quoted_excerpt(stamps[0])));
  }
  unit_ = unit_of_stamps(stamps, layout_.stated_unit, table.slowest_rate);
}

bool CsvReader::next() {
  if (!next_fields()) return false;
  stamp_ = read_stamp();
  return true;
}

bool CsvReader::next_good(const std::function<void()>& read) {
  if (is_empty_) return false;
  for (const Time last = stamp_;; stamp_ = last) {
    try {
      if (!next()) break;
      read();
      ++good_rows_;
      ends_badly_ = false;
      return true;
    } catch (const InputError& fault) {
      if (bad_rows_++ == 0) first_fault_ = fault.what();
      ends_badly_ = true;
    }
  }
  if (good_rows_ == 0 && bad_rows_ == 0)
    throw error(fmt::format("expected rows of {}, found none", joined(columns_)));
  if (good_rows_ > 0 && bad_rows_ - (ends_badly_ ? 1 : 0) <= kLargestBadShare * (good_rows_ + bad_rows_))
    return false;
  throw InputError(fmt::format("{}. {} of {} rows are bad, and only {:g} % may be", first_fault_, bad_rows_,
                               good_rows_ + bad_rows_, 100 * kLargestBadShare));
}

std::string CsvReader::warning() const {
  if (bad_rows_ > 0)
    return fmt::format("{}. {} bad {} skipped", first_fault_, bad_rows_,
                       bad_rows_ > 1 ? "rows are" : "row is");
  return file_.ends_in_zeros()
             ? error("the file ends in zero bytes, as after a power cut; they are skipped").what()
             : "";
}

bool CsvReader::next_fields() {
  if (is_empty_) return false;
  for (;;) {
    if (!std::exchange(holds_first_row_, false)) {
      const std::optional<std::string_view> line = file_.next_line();
      if (!line) return false;
      if (is_filler(*line)) continue;
      layout_.split(*line, fields_);
    }
    if (may_have_died_ && !file_.line_was_ended()) return false;
    if (file_.ends_in_zeros()) throw error("the row is cut short by zero bytes, as after a power cut");
    const std::size_t needed =
        1 + std::max({std::ranges::max(layout_.places), layout_.instance_place.value_or(0),
                      layout_.nanoseconds_place.value_or(0)});
    if (fields_.size() < needed) {
      throw error(fmt::format("expected {} fields ({}) between commas, tabs, semicolons or spaces, found {}",
                              needed, joined(columns_), fields_.size()));
    }
    // A decimal comma in a comma-separated row would shift every later column.
    if (fields_.size() > layout_.most_fields)
      throw error(fmt::format("expected {} fields as in the rows above, found {}", layout_.most_fields,
                              fields_.size()));
    if (!is_anothers_row()) return true;
  }
}

bool CsvReader::is_anothers_row() const {
  if (layout_.instance_place && !instance_.empty() && fields_[*layout_.instance_place] != instance_)
    return true;
  // A table of several topics leaves the others' fields empty.
  return columns_.size() > 2 && fields_.size() > columns_.size() &&
         std::ranges::all_of(std::span(layout_.places).subspan(1),
                             [&](std::size_t place) { return fields_[place].empty(); });
}

std::string CsvReader::with_point(std::size_t column) const {
  std::string field(text(column));
  if (layout_.separator != ',') std::ranges::replace(field, ',', '.');
  return field;
}

Time CsvReader::read_stamp() const {
  const std::string field = with_point(0);
  if (is_rounded_stamp(field)) {
    throw error(fmt::format(
        "expected a stamp with all its digits, found {}, as a spreadsheet rounds it; use the original file",
        quoted_excerpt(text(0))));
  }
  std::optional<Time> stamp = parse_stamp(field, layout_.nanoseconds_place ? StampUnit::kSeconds : unit_);
  if (layout_.tick > 0) {
    const double seconds = layout_.tick * parse_number(field).value_or(-1);
    stamp = seconds >= 0 && seconds < 9e9 ? std::optional(from_seconds(seconds)) : std::nullopt;
  }
  if (stamp && layout_.nanoseconds_place) {
    const std::optional<Time> rest =
        parse_stamp(fields_[*layout_.nanoseconds_place], StampUnit::kNanoseconds);
    stamp = rest && *rest < std::chrono::seconds(1) ? std::optional(*stamp + *rest) : std::nullopt;
  }
  if (!stamp)
    throw error(
        "expected a stamp: a date and time like 2025-06-15 15:06:39.8, or a plain number of s, ms, us or ns, "
        "from 0 up; found " +
        quoted_excerpt(text(0)));
  if (*stamp < stamp_) {
    throw error(
        fmt::format("expected a stamp after the previous row's, found {}, which is {:g} ms before it: the "
                    "rows are out of order, or the clock steps back",
                    quoted_excerpt(text(0)), 1e3 * to_seconds(stamp_ - *stamp)));
  }
  return *stamp;
}

double CsvReader::number(std::size_t column, double limit) const {
  std::optional<double> written = parse_number(text(column));
  if (!written) written = parse_number(with_point(column));
  const double value = layout_.factors[column] * written.value_or(kUnknown);
  if (std::abs(value) <= limit) return value;
  throw error(fmt::format("expected a number from {:g} to {:g} for {}, found {}", -limit, limit,
                          columns_[column], quoted_excerpt(text(column))));
}

double CsvReader::number_or_unknown(std::size_t column, double limit) const {
  const std::string word = lower_case(trimmed(text(column), "+-"));
  return text(column).empty() || word == "nan" || word == "inf" || word == "infinity" ? kUnknown
                                                                                      : number(column, limit);
}

}  // namespace nadir::pipeline
