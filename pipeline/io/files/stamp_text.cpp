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

/// Hz; nothing if the stamps do not advance or do not fit.
std::optional<double> median_rate(std::span<const std::string> stamps, StampUnit unit) {
  std::vector<Time> steps;
  for (std::size_t i = 1; i < stamps.size(); ++i) {
    const std::optional<Time> before = parse_stamp(stamps[i - 1], unit);
    const std::optional<Time> after = parse_stamp(stamps[i], unit);
    if (before && after && *after != *before) steps.push_back(std::chrono::abs(*after - *before));
  }
  if (steps.empty()) return std::nullopt;
  std::ranges::sort(steps);
  return 1 / to_seconds(steps[(steps.size() - 1) / 2]);
}

}  // namespace

std::optional<Time> parse_stamp(std::string_view text, StampUnit unit) {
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

bool is_rounded_stamp(std::string_view text) {
  constexpr int kLargeExponent = 9;
  constexpr int kEnoughDigits = 13;  // a millisecond of Unix time
  const std::optional<Decimal> number = parse_decimal(text);
  return number && number->exponent >= kLargeExponent && std::ssize(number->digits) < kEnoughDigits;
}

std::optional<StampUnit> unit_in_heading(std::string_view heading) {
  std::string word = lower_case(trimmed(heading, " \t])"));
  word.erase(0, word.find_last_of(" _[(/") + 1);
  if (word == "s" || word == "sec" || word == "seconds") return StampUnit::kSeconds;
  if (word == "ms" || word == "msec") return StampUnit::kMilliseconds;
  if (word == "us" || word == "usec" || word == "µs" || word == "μs" || word == "\xB5s")
    return StampUnit::kMicroseconds;
  if (word == "ns" || word == "nsec") return StampUnit::kNanoseconds;
  return std::nullopt;
}

StampUnit unit_of_stamps(std::span<const std::string> first, std::optional<StampUnit> stated,
                         double slowest) {
  const auto gives = [&](StampUnit unit, double least, double most) {
    const std::optional<double> rate = median_rate(first, unit);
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
