#include "pipeline/io/files/opencv_xml.hpp"

#include <algorithm>
#include <vector>

#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::string_view kSpace = " \t\n";

std::string line_ends_of(std::string_view text) {
  return std::string(std::ranges::count(text, '\n'), '\n') + ' ';
}

std::string in_single_quotes(std::string_view word) {
  std::string text = "'";
  for (const char c : word) text += c == '\'' ? std::string("''") : std::string(1, c);
  return text + "'";
}

/// One word as a value, and any other number of them as a list.
std::string value_of(std::string_view text) {
  std::string list;
  int words = 0;
  for (std::size_t start = 0, end = 0;
       (start = text.find_first_not_of(kSpace, end)) != std::string_view::npos; ++words) {
    list += (words > 0 ? "," : "") + line_ends_of(text.substr(end, start - end));
    end = std::min(text.find_first_of(kSpace, start), text.size());
    list += in_single_quotes(text.substr(start, end - start));
  }
  list += line_ends_of(text.substr(text.find_last_not_of(kSpace) + 1));
  return words == 1 ? list : '[' + list + ']';
}

/// What an element begins with, given the text before its tag.
std::string opening_of(std::string_view name, std::string_view before, bool is_first_child, bool is_root) {
  return (is_first_child ? "{" : "") + line_ends_of(before) + (is_root ? "" : in_single_quotes(name) + ": ");
}

}  // namespace

std::optional<std::string> yaml_from_opencv_xml(std::string_view xml) {
  std::string yaml;
  std::vector<std::string_view> open;
  bool is_leaf = false;  // the innermost open element has no other in it so far
  for (std::size_t start = 0; (start = xml.find('<')) != std::string_view::npos;) {
    const std::size_t end = xml.find(xml.substr(start).starts_with("<!--") ? "-->" : ">", start);
    if (end == std::string_view::npos) return std::nullopt;
    const std::string_view text = xml.substr(0, start);
    const std::string_view tag = xml.substr(start + 1, end - start - 1);
    xml.remove_prefix(xml.find('>', end) + 1);
    if (tag.starts_with('/')) {
      if (open.empty() || open.back() != trimmed(tag.substr(1), kSpace)) return std::nullopt;
      open.pop_back();
      yaml += (is_leaf ? value_of(text) : line_ends_of(text) + '}') + (open.empty() ? "" : ",");
      is_leaf = false;
    } else if (tag.starts_with('?') || tag.starts_with('!') || tag.ends_with('/')) {
      yaml += line_ends_of(text);
    } else {
      const std::string_view name = tag.substr(0, tag.find_first_of(kSpace));
      yaml += opening_of(name, text, is_leaf, open.empty());
      open.push_back(name);
      is_leaf = true;
    }
    yaml += line_ends_of(tag);
  }
  return open.empty() ? std::optional(yaml) : std::nullopt;
}

}  // namespace nadir::pipeline
