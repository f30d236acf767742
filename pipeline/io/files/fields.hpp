#pragma once

// A line of a table as its fields.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nadir::pipeline {

/// A semicolon, else a tab, else a comma, and a space for a line with none of them.
char separator_of(std::string_view line);

/// Fields may be quoted, and are trimmed. Between spaces, a unit in brackets stays with its name, and a time
/// of day with its date.
void split_fields(std::string_view line, char separator, std::vector<std::string>& fields);

/// All of the text must be the number, whose decimal mark is a point.
std::optional<double> parse_number(std::string_view text);

}  // namespace nadir::pipeline
