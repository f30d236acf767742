#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nadir::pipeline {

/// How well a heading names a column.
struct ColumnMatch {
  int rank = 0;       ///< the lower the better: each word that had to be ignored adds to it
  double factor = 1;  ///< to SI, from the heading's unit; NaN if that is unknown, or is needed and missing
};

/// Letter case and punctuation do not count, nor does a topic or a message's name in front. "gyro_x", "gx
/// [deg/s]" and "field.angular_velocity.x" all name EuRoC's "w_RS_S_x". With `takes_bare_axes`, "x" does too.
std::optional<ColumnMatch> match_column(std::string_view heading, std::string_view column,
                                        bool takes_bare_axes);

/// A range or a pressure. No later check would notice a wrong unit of theirs.
inline bool is_reading(std::string_view column) { return column == "range" || column == "pressure"; }
/// To SI, for a column of the IMU, a range or a pressure. Nothing if `unit` is none of theirs.
std::optional<double> factor_of_unit(std::string_view unit, std::string_view column);
/// What a heading has in brackets, or else its last word.
std::string_view unit_of_heading(std::string_view heading);

/// The heading's words, in lower case and without a unit in brackets, joined by single points.
std::string dotted_words(std::string_view heading);

}  // namespace nadir::pipeline
