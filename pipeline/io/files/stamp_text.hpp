#pragma once

// Stamps as people write them: in s, ms, us or ns, with or without a fraction or an exponent, or as
// a date and a time.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "observers/time.hpp"

namespace nadir::pipeline {

/// The power of ten that turns it into nanoseconds.
enum class StampUnit : std::uint8_t { kNanoseconds = 0, kMicroseconds = 3, kMilliseconds = 6, kSeconds = 9 };

/// What a kind of sensor's rate can be, Hz. Each spans a factor of 1000, so a rate tells the stamps' unit.
inline constexpr double kSlowestImu = 10.5;
inline constexpr double kSlowestCamera = 0.6;
inline constexpr double kSlowestTruth = 1.5;

/// To the nearest nanosecond, with no detour through a double. Nothing for text that is no number or date,
/// and for a time before 0 or after the year 2255. The decimal mark is a point.
std::optional<Time> parse_stamp(std::string_view text, StampUnit unit);

/// ISO 8601, with a T or a space before the time. Without a zone it is UTC.
std::optional<Time> parse_date_time(std::string_view text);

/// Whether the text has an exponent and too few digits for it, like 1.40364E+18.
bool is_rounded_stamp(std::string_view text);

/// Of a heading such as "time (ms)" or "t_us".
std::optional<StampUnit> unit_in_heading(std::string_view heading);

/// The `stated` unit if it gives the first stamps a rate that any sensor could have, else the one that gives
/// them 1 to 1000 times the `slowest` rate.
StampUnit unit_of_stamps(std::span<const std::string> first, std::optional<StampUnit> stated, double slowest);

}  // namespace nadir::pipeline
