#include "pipeline/io/files/fields.hpp"

#include <charconv>

#include "pipeline/io/files/stamp_text.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

void join_words(std::vector<std::string>& words) {
  std::erase_if(words, [](const std::string& word) { return word.empty() || word == "#" || word == "%"; });
  for (std::size_t i = 1; i < words.size();) {
    std::string& before = words[i - 1];
    const std::size_t bracket = before.find_last_of("[()]");
    const bool is_open = bracket != std::string::npos && (before[bracket] == '[' || before[bracket] == '(');
    const bool is_time = words[i].find(':') != std::string::npos && parse_date_time(before + ' ' + words[i]);
    if (!is_open && !is_time && words[i][0] != '[' && words[i][0] != '(') {
      ++i;
      continue;
    }
    before += ' ' + words[i];
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(i));
  }
  if (words.empty()) words.emplace_back();
}

}  // namespace

char separator_of(std::string_view line) {
  const auto has = [&](std::string_view text) { return line.find(text) != std::string_view::npos; };
  if (has(",\t")) return ',';
  if (has(";")) return ';';
  if (has("\t")) return '\t';
  return has(",") ? ',' : ' ';
}

void split_fields(std::string_view line, char separator, std::vector<std::string>& fields) {
  fields.assign(1, {});
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (!quoted && (c == separator || (separator == ' ' && c == '\t'))) {
      fields.emplace_back();
    } else {
      fields.back() += c;
    }
  }
  for (std::string& field : fields) field = trimmed(field);
  if (separator == ' ') join_words(fields);
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

}  // namespace nadir::pipeline
