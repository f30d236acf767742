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
  std::size_t count = 0;
  std::size_t start = 0;
  bool quoted = false;
  // The strings of the row before are used again, so that a row allocates nothing.
  for (std::size_t end = 0; end <= line.size(); ++end) {
    if (end < line.size()) {
      const char c = line[end];
      quoted = quoted != (c == '"');
      if (quoted || (c != separator && (separator != ' ' || c != '\t'))) continue;
    }
    if (count == fields.size()) fields.emplace_back();
    std::string& field = fields[count++];
    const std::string_view text = line.substr(start, end - start);
    field = trimmed(text);
    if (text.find('"') != std::string_view::npos) {
      std::erase(field, '"');
      field = std::string(trimmed(field));
    }
    start = end + 1;
  }
  fields.resize(count);
  if (separator == ' ') join_words(fields);
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

}  // namespace nadir::pipeline
