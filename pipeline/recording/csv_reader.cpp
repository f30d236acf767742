#include "pipeline/recording/csv_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>
#include <utility>

#include "observers/estimate.hpp"

namespace nadir::pipeline {
namespace {

constexpr int kMostHeadings = 20;
/// In the year 2255. It leaves room to add spans without overflow.
constexpr std::int64_t kLatestStamp = 9'000'000'000'000'000'000;

std::string_view trimmed(std::string_view text, std::string_view unwanted = " \t") {
  const std::size_t first = text.find_first_not_of(unwanted);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(unwanted) + 1 - first);
}

std::string plain_name(std::string_view heading) {
  std::string name;
  for (const unsigned char c : heading.substr(0, heading.find_first_of("[("))) {
    if (std::isalnum(c) != 0) name += static_cast<char>(std::tolower(c));
  }
  return name;
}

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

CsvReader::CsvReader(std::filesystem::path path, std::span<const std::string_view> columns,
                     bool may_have_died)
    : file_(std::move(path)), columns_(columns), places_(columns.size()), may_have_died_(may_have_died) {
  std::iota(places_.begin(), places_.end(), 0);
}

bool CsvReader::next() {
  while (const auto line = file_.next_line()) {
    if (may_have_died_ && !file_.line_was_ended()) break;

    if (trimmed(*line, " \t,;\"").empty()) continue;
    if (row_size_ == 0 ? is_heading(*line) : is_comment(*line)) continue;
    split(*line);
    const std::size_t needed = std::ranges::max(places_) + 1;
    if (fields_.size() < needed) {
      throw error(fmt::format("expected {} fields ({}), found {}", needed, fmt::join(columns_, ", "),
                              fields_.size()));
    }
    // A decimal comma in a comma-separated row would shift every later column.
    if (const std::size_t most = row_size_ > 0 ? row_size_ : header_size_;
        most > 0 && fields_.size() > most) {
      throw error(fmt::format("expected {} fields as in the rows above, found {}", most, fields_.size()));
    }
    read_stamp();
    row_size_ = std::max({row_size_, header_size_, fields_.size()});
    return true;
  }
  if (row_size_ == 0) throw error(fmt::format("expected rows of {}, found none", fmt::join(columns_, ", ")));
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

  if (!is_comment(line) && (header_size_ > 0 || std::ranges::any_of(fields_, is_number))) return false;
  if (++headings_ > kMostHeadings && !is_comment(line)) return false;

  std::vector<std::size_t> places;
  for (const std::string_view column : columns_) {
    places.push_back(std::ranges::find(fields_, plain_name(column), plain_name) - fields_.begin());
  }
  const auto missing = std::ranges::find(places, fields_.size());
  if (missing == places.end()) {
    places_ = places;
    header_size_ = fields_.size();
  }
  // Other names are taken by position, unless a known one shows that the order is not the usual one.
  for (std::size_t i = 0; missing != places.end() && i < places.size() && fields_.size() > 1; ++i) {
    if (places[i] == i || places[i] == fields_.size()) continue;
    throw error(fmt::format("expected a column named {}", columns_[missing - places.begin()]));
  }
  return true;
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

void CsvReader::read_stamp() {
  std::int64_t nanoseconds = 0;
  if (!parse(text(0), nanoseconds) || nanoseconds < 0 || nanoseconds > kLatestStamp) {
    const bool rounded =
        text(0).find("E+") != std::string_view::npos || text(0).find("e+") != std::string_view::npos;
    throw error(fmt::format("expected a stamp in whole nanoseconds, found {}{}", quoted_excerpt(text(0)),
                            rounded ? ", as a spreadsheet rounds it; use the original file" : ""));
  }
  if (row_size_ > 0 && Time(nanoseconds) < stamp_) {
    throw error(fmt::format("expected a stamp after the previous row's {}, found {}; sort the rows by time",
                            stamp_.count(), nanoseconds));
  }
  stamp_ = Time(nanoseconds);
}

double CsvReader::number(std::size_t column, double limit) const {
  std::string field(text(column));
  if (separator_ != ',') std::ranges::replace(field, ',', '.');
  double value = 0;
  if (parse(field, value) && std::abs(value) <= limit) return value;
  throw error(fmt::format("expected a number from {:g} to {:g} for {}, found {}", -limit, limit,
                          columns_[column], quoted_excerpt(text(column))));
}

double CsvReader::number_or_unknown(std::size_t column, double limit) const {
  return text(column).empty() || plain_name(text(column)) == "nan" ? kUnknown : number(column, limit);
}

}  // namespace nadir::pipeline
