#include "pipeline/io/files/column_names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <span>

#include "nadir/estimate.hpp"
#include "observers/geometry.hpp"
#include "pipeline/io/files/stamp_text.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

using Names = std::span<const std::string_view>;

/// A sensor's own stamp is preferred to a logger's, which is the time of arrival.
constexpr auto kSensorStamps =
    std::to_array<std::string_view>({"headerstamp", "timeusec", "timeus", "timestampsample", "timebootms"});
constexpr auto kStamps = std::to_array<std::string_view>(
    {"t", "time", "stamp", "timestamp", "timestamps", "timems", "timens", "datetime"});
constexpr auto kFiles =
    std::to_array<std::string_view>({"filename", "file", "image", "imagename", "path", "name"});
constexpr auto kRates =
    std::to_array<std::string_view>({"wrss", "w", "g", "gyr", "gyro", "gyroscope", "omega", "angvel",
                                     "angularvelocity", "rotationrate", "gyroadc"});
constexpr auto kForces =
    std::to_array<std::string_view>({"arss", "a", "acc", "accel", "acceleration", "accelerometer", "linacc",
                                     "linearacceleration", "accsmooth"});
/// Betaflight's, which hold counts unless a unit is stated.
constexpr auto kCounts = std::to_array<std::string_view>({"gyroadc", "accsmooth"});

constexpr int kLoggerRank = 100;
constexpr int kOddSuffixRank = 10;
constexpr double kStandardGravity = 9.80665;

struct Unit {
  std::string_view name;  // its letters and digits
  double factor;
};
constexpr auto kRateUnits = std::to_array<Unit>({{"rad", 1},
                                                 {"rads", 1},
                                                 {"rads1", 1},
                                                 {"radps", 1},
                                                 {"radsec", 1},
                                                 {"rps", 1},
                                                 {"mrads", 1e-3},
                                                 {"deg", kDegree},
                                                 {"degs", kDegree},
                                                 {"degs1", kDegree},
                                                 {"degps", kDegree},
                                                 {"degsec", kDegree},
                                                 {"dps", kDegree},
                                                 {"mdps", 1e-3 * kDegree}});
constexpr auto kForceUnits = std::to_array<Unit>({{"ms2", 1},
                                                  {"mps2", 1},
                                                  {"mss", 1},
                                                  {"ms", 1},
                                                  {"g", kStandardGravity},
                                                  {"mg", 1e-3 * kStandardGravity}});
constexpr auto kRangeUnits = std::to_array<Unit>({{"m", 1},
                                                  {"metres", 1},
                                                  {"meters", 1},
                                                  {"cm", 0.01},
                                                  {"centimetres", 0.01},
                                                  {"centimeters", 0.01},
                                                  {"millimetres", 0.001},
                                                  {"millimeters", 0.001},
                                                  {"mm", 0.001},
                                                  {"ft", 0.3048},
                                                  {"feet", 0.3048},
                                                  {"in", 0.0254},
                                                  {"inches", 0.0254}});
constexpr auto kPressureUnits = std::to_array<Unit>(
    {{"pa", 1}, {"hpa", 100}, {"mbar", 100}, {"mb", 100}, {"kpa", 1000}, {"bar", 1e5}, {"inhg", 3386.389}});

std::span<const Unit> units_of(std::string_view column) {
  if (column.starts_with("w_RS_S")) return kRateUnits;
  if (column.starts_with("a_RS_S")) return kForceUnits;
  if (column == "range") return kRangeUnits;
  return column == "pressure" ? kPressureUnits : std::span<const Unit>();
}

std::string letters_and_digits(std::string_view text) {
  std::string name = lower_case(text);
  std::erase_if(name, [](unsigned char c) { return std::isalnum(c) == 0; });
  return name;
}

bool is_among(std::string_view name, Names names) { return std::ranges::find(names, name) != names.end(); }

/// Where a unit in brackets begins. An index, as in "gyro_rad[0]", is none.
std::size_t unit_place(std::string_view heading) {
  std::size_t place = heading.find_first_of("[(");
  while (place < heading.size() - 1 && std::isdigit(static_cast<unsigned char>(heading[place + 1])) != 0)
    place = heading.find_first_of("[(", place + 1);
  return std::min(place, heading.size());
}

/// One axis of the gyroscope or the accelerometer.
class Axis {
 public:
  Axis(std::string_view column, std::string_view heading, bool is_bare)
      : column_(column),
        is_rate_(column[0] == 'w'),
        letter_(column.back()),
        is_bare_(is_bare),
        stated_(factor_of(heading.substr(unit_place(heading)))) {
    // MAVLink's integer messages are in mrad/s and mg.
    if (const std::string name = letters_and_digits(heading);
        name.starts_with("rawimu") || name.starts_with("scaledimu"))
      stated_ = is_rate_ ? 1e-3 : 1e-3 * kStandardGravity;
  }

  /// `name` is a run of the heading's words, and `suffix` the rest.
  [[nodiscard]] std::optional<ColumnMatch> match(std::string_view name, std::string_view suffix) const {
    const char index = static_cast<char>('0' + letter_ - 'x');
    const std::string_view start = name.substr(0, name.size() - 1);
    if (is_sensor(name) && suffix.ends_with(index)) {
      const std::string_view unit = suffix.substr(0, suffix.size() - 1);
      if (unit.empty() || factor_of(unit))
        return ColumnMatch{
            0, factor_of(unit).value_or(stated_.value_or(is_among(name, kCounts) ? kUnknown : 1))};
    }
    if (is_bare_ && name == "xyz" && suffix == std::string(1, index))
      return ColumnMatch{0, stated_.value_or(1)};
    const bool is_named = (name.back() == letter_ && (is_sensor(start) || (is_bare_ && start.empty()))) ||
                          (name.front() == letter_ && is_sensor(name.substr(1)));
    if (!is_named) return std::nullopt;
    return ColumnMatch{suffix.empty() || factor_of(suffix) ? 0 : kOddSuffixRank,
                       factor_of(suffix).value_or(stated_.value_or(1))};
  }

 private:
  [[nodiscard]] bool is_sensor(std::string_view name) const {
    return is_among(name, is_rate_ ? Names(kRates) : Names(kForces));
  }
  [[nodiscard]] std::optional<double> factor_of(std::string_view name) const {
    return factor_of_unit(name, column_);
  }

  std::string_view column_;
  bool is_rate_;
  char letter_;
  bool is_bare_;
  std::optional<double> stated_;
};

std::optional<ColumnMatch> match_stamp(std::string_view name, std::string_view suffix) {
  if (!suffix.empty() && !unit_in_heading(suffix)) return std::nullopt;
  if (is_among(name, kSensorStamps)) return ColumnMatch();
  return is_among(name, kStamps) ? std::optional(ColumnMatch{kLoggerRank}) : std::nullopt;
}

std::optional<ColumnMatch> match_whole(const std::string& name, const std::string& wanted) {
  if (name == wanted || (wanted == "filename" && is_among(name, kFiles))) return ColumnMatch();
  return std::nullopt;
}

/// A range or a pressure, whose unit may also be its last word.
std::optional<ColumnMatch> match_reading(std::string_view heading, std::string_view column) {
  const std::string name = letters_and_digits(dotted_words(heading));
  const std::string_view unit = unit_of_heading(heading);
  const std::optional<double> factor = factor_of_unit(unit, column);
  if (name == column)
    return ColumnMatch{0, unit_place(heading) < heading.size() ? factor.value_or(kUnknown) : 1};
  if (factor && name == std::string(column) + letters_and_digits(unit)) return ColumnMatch{0, *factor};
  return std::nullopt;
}

}  // namespace

std::optional<double> factor_of_unit(std::string_view unit, std::string_view column) {
  if (column.starts_with("w_") && unit.find('\xB0') != std::string_view::npos) return kDegree;
  const std::span<const Unit> units = units_of(column);
  const auto found = std::ranges::find(units, letters_and_digits(unit), &Unit::name);
  return found == units.end() ? std::nullopt : std::optional(found->factor);
}

std::string_view unit_of_heading(std::string_view heading) {
  const std::size_t place = unit_place(heading);
  return heading.substr(place < heading.size() ? place : heading.find_last_of(" _.") + 1);
}

std::string dotted_words(std::string_view heading) {
  std::string words;
  for (const char c : lower_case(heading.substr(0, unit_place(heading)))) {
    const bool is_letter = std::isalnum(static_cast<unsigned char>(c)) != 0;
    if (is_letter || (!words.empty() && words.back() != '.')) words += is_letter ? c : '.';
  }
  return std::string(trimmed(words, "."));
}

std::optional<ColumnMatch> match_column(std::string_view heading, std::string_view column,
                                        bool takes_bare_axes) {
  constexpr std::size_t kLongestHeading = 200;
  const std::string words = dotted_words(heading.substr(0, kLongestHeading)) + '.';
  const std::string wanted = letters_and_digits(column);
  const bool is_axis = wanted.size() == 5 && (wanted.starts_with("wrss") || wanted.starts_with("arss"));
  if (is_reading(column)) return match_reading(heading, column);
  if (!is_axis && wanted != "timestamp") return match_whole(letters_and_digits(words), wanted);
  // Every run of words may be the name, with a prefix before it and a unit after it.
  const Axis axis(column, heading, takes_bare_axes);
  std::optional<ColumnMatch> best;
  for (std::size_t first = 0, ignored = 0; first + 1 < words.size();
       first = words.find('.', first) + 1, ++ignored) {
    for (std::size_t end = words.find('.', first); end != std::string::npos; end = words.find('.', end + 1)) {
      const std::string name = letters_and_digits(words.substr(first, end - first));
      const std::string suffix = letters_and_digits(words.substr(end));
      // Behind another word, a single letter may be the axis of anything.
      if (name.size() == 1 && first > 0) continue;
      std::optional<ColumnMatch> match = is_axis ? axis.match(name, suffix) : match_stamp(name, suffix);
      if (match) match->rank += static_cast<int>(ignored);
      if (match && (!best || match->rank < best->rank)) best = match;
    }
  }
  return best;
}

}  // namespace nadir::pipeline
