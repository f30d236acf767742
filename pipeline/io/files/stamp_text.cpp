#include "pipeline/io/files/stamp_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <vector>

#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::array kUnits{StampUnit::kNanoseconds, StampUnit::kMicroseconds, StampUnit::kMilliseconds,
                            StampUnit::kSeconds};
/// It leaves room to add spans without overflow.
constexpr std::int64_t kLatestStamp = 9'000'000'000'000'000'000;

/// digits * 10^power
struct Decimal {
  std::string digits;
  int power = 0;
  int exponent = 0;  // as written
};

std::optional<Decimal> parse_decimal(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Decimal number;
  if (const std::size_t mark = text.find_first_of("eE"); mark != std::string_view::npos) {
    std::string_view exponent = text.substr(mark + 1);
    if (exponent.starts_with('+')) exponent.remove_prefix(1);
    const auto [end, error] = std::from_chars(exponent.begin(), exponent.end(), number.exponent);
    if (error != std::errc() || end != exponent.end() || number.exponent < -99 || number.exponent > 99)
      return std::nullopt;
    text = text.substr(0, mark);
  }
  const std::size_t point = std::min(text.find('.'), text.size());
  const std::string_view fraction = text.substr(std::min(point + 1, text.size()));
  number.digits = std::string(text.substr(0, point)).append(fraction);
  number.power = number.exponent - static_cast<int>(fraction.size());
  if (number.digits.empty() || number.digits.find_first_not_of("0123456789") != std::string::npos)
    return std::nullopt;
  return number;
}

/// Hz; nothing if the stamps do not advance or do not fit. It is the median over spans of many steps, which
/// neither bursts nor a gap can mislead.
std::optional<double> usual_rate(std::span<const std::string> stamps, StampUnit unit) {
  const std::size_t steps = std::max<std::size_t>(stamps.size() / 4, 1);
  std::vector<Time> spans;
  for (std::size_t i = steps; i < stamps.size(); ++i) {
    const std::optional<Time> before = parse_stamp(stamps[i - steps], unit);
    const std::optional<Time> after = parse_stamp(stamps[i], unit);
    if (before && after && *after != *before) spans.push_back(std::chrono::abs(*after - *before));
  }
  if (spans.empty()) return std::nullopt;
  std::ranges::sort(spans);
  return static_cast<double>(steps) / to_seconds(spans[(spans.size() - 1) / 2]);
}

/// Whether `text` begins like `pattern`, in which 0 stands for any digit and T for a space too.
bool begins_like(std::string_view text, std::string_view pattern) {
  return text.size() >= pattern.size() &&
         std::ranges::equal(text.substr(0, pattern.size()), pattern, [](char c, char wanted) {
           return wanted == '0' ? c >= '0' && c <= '9' : c == wanted || (wanted == 'T' && c == ' ');
         });
}

int two_digits(std::string_view text, std::size_t first) {
  return 10 * (text[first] - '0') + text[first + 1] - '0';
}

/// How far a zone such as Z, +02:00 or -0530 is ahead of UTC.
std::optional<Time> parse_zone(std::string_view zone) {
  if (zone.empty() || zone == "Z" || zone == "UTC") return Time();
  const std::string_view digits = zone.substr(1);
  const bool is_offset =
      (zone[0] == '+' || zone[0] == '-') && ((digits.size() == 5 && begins_like(digits, "00:00")) ||
                                             (digits.size() == 4 && begins_like(digits, "0000")));
  if (!is_offset) return std::nullopt;
  return std::chrono::minutes(60 * two_digits(digits, 0) + two_digits(digits, digits.size() - 2)) *
         (zone[0] == '-' ? -1 : 1);
}

std::optional<Time> parse_count(std::string_view text, StampUnit unit) {
  const std::optional<Decimal> number = parse_decimal(text);
  if (!number) return std::nullopt;
  const auto count = std::ssize(number->digits);
  const auto whole = count + number->power + static_cast<int>(unit);
  const auto digit = [&](std::ptrdiff_t i) { return i >= 0 && i < count ? number->digits[i] - '0' : 0; };
  std::int64_t value = 0;
  for (std::ptrdiff_t i = 0; i < whole; ++i) {
    if (value > (kLatestStamp - digit(i)) / 10) return std::nullopt;
    value = 10 * value + digit(i);
  }
  return Time(value + (digit(whole) >= 5 ? 1 : 0));
}

}  // namespace

std::optional<Time> parse_stamp(std::string_view text, StampUnit unit) {
  const std::optional<Time> count = parse_count(text, unit);
  return count ? count : parse_date_time(text);
}

std::optional<Time> parse_date_time(std::string_view text) {
  using namespace std::chrono;
  constexpr std::size_t kSecondsPlace = 17;
  if (!begins_like(text, "0000-00-00T00:00:00")) return std::nullopt;
  const year_month_day date =
      year(100 * two_digits(text, 0) + two_digits(text, 2)) / two_digits(text, 5) / two_digits(text, 8);
  const std::size_t end = std::min(text.find_first_not_of("0123456789.", kSecondsPlace), text.size());
  const std::optional<Time> in_minute =
      parse_count(text.substr(kSecondsPlace, end - kSecondsPlace), StampUnit::kSeconds);
  const std::optional<Time> zone = parse_zone(trimmed(text.substr(end)));
  if (!date.ok() || date.year() < 1970y || date.year() > 2250y || two_digits(text, 11) > 23 ||
      two_digits(text, 14) > 59 || !in_minute || *in_minute >= 61s || !zone)
    return std::nullopt;
  const Time stamp = sys_days(date).time_since_epoch() + hours(two_digits(text, 11)) +
                     minutes(two_digits(text, 14)) + *in_minute - *zone;
  return stamp >= Time() ? std::optional(stamp) : std::nullopt;
}

bool is_rounded_stamp(std::string_view text) {
  constexpr int kLargeExponent = 9;
  constexpr int kEnoughDigits = 13;  // a millisecond of Unix time
  const std::optional<Decimal> number = parse_decimal(text);
  return number && number->exponent >= kLargeExponent && std::ssize(number->digits) < kEnoughDigits;
}

std::optional<StampUnit> unit_in_heading(std::string_view heading) {
  std::string word = lower_case(trimmed(heading, " \t])"));
  word.erase(0, word.find_last_of(" _[(/") + 1);
  if (word == "s" || word == "sec" || word == "secs" || word == "seconds") return StampUnit::kSeconds;
  if (word == "ms" || word == "msec" || word == "millisec") return StampUnit::kMilliseconds;
  if (word == "us" || word == "usec" || word == "µs" || word == "μs" || word == "\xB5s")
    return StampUnit::kMicroseconds;
  if (word == "ns" || word == "nsec" || word == "nanosec") return StampUnit::kNanoseconds;
  return std::nullopt;
}

StampUnit unit_of_stamps(std::span<const std::string> first, std::optional<StampUnit> stated,
                         double slowest) {
  const auto gives = [&](StampUnit unit, double least, double most) {
    const std::optional<double> rate = usual_rate(first, unit);
    return rate && *rate >= least && *rate < most;
  };
  // People convert the stamps and keep the heading.
  if (stated && gives(*stated, slowest / 15, 4000 * slowest)) return *stated;
  for (const StampUnit unit : kUnits) {
    if (gives(unit, slowest, 1000 * slowest)) return unit;
  }
  return stated.value_or(StampUnit::kNanoseconds);
}

}  // namespace nadir::pipeline
