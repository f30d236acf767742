#include "pipeline/io/files/yaml_file.hpp"

#include <fmt/core.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/yaml.h>

#include <cmath>
#include <set>
#include <sstream>
#include <utility>

#include "pipeline/io/files/opencv_xml.hpp"
#include "pipeline/io/files/text_file.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::size_t kLargestFile = 1 << 20;  // bytes
constexpr int kDeepestNesting = 32;

/// JSON is YAML, but for the tabs that may indent it, and the two surrogates that escape an emoji.
std::string yaml_from_json(std::string text) {
  std::ranges::replace(text, '\t', ' ');
  for (std::size_t i = text.find('\\'); i != std::string::npos && i + 6 <= text.size();
       i = text.find('\\', i + 2)) {
    const bool is_surrogate =
        text[i + 1] == 'u' && (text[i + 2] == 'd' || text[i + 2] == 'D') && text[i + 3] >= '8';
    if (is_surrogate) text.replace(i + 2, 4, "fffd");
  }
  return text;
}

std::string read_text(const std::filesystem::path& path) {
  TextFile file(path);
  std::string text;
  while (const auto line = file.next_line()) {
    // ROS's topic echo prints one message after the other.
    if (*line == "---" && (text.starts_with("header:") || text.find("\nheader:") != std::string::npos)) break;
    if (!line->starts_with("%YAML")) text += *line;  // OpenCV's "%YAML:1.0" is not YAML
    text += '\n';
    if (text.size() > kLargestFile) throw file.error("expected a YAML file of at most 1 MiB");
  }
  const std::string_view start = trimmed(text, " \t\n");
  if (start.starts_with('{')) return yaml_from_json(text);
  if (!start.starts_with('<')) return text;
  std::optional<std::string> yaml = yaml_from_opencv_xml(text);
  if (!yaml) throw file.error("expected XML as OpenCV writes it, but its tags do not match");
  return std::move(*yaml);
}

/// For what an editor hides and the parser's own message does not name.
std::string hidden_fault(std::string_view text) {
  const auto on_line = [&](std::size_t place) { return 1 + std::ranges::count(text.substr(0, place), '\n'); };
  if (const std::size_t tab = text.starts_with('\t') ? 0 : text.find("\n\t"); tab != std::string_view::npos)
    return fmt::format("; line {} is indented with a tab, and YAML needs spaces", on_line(tab + 1));
  if (const std::size_t space = text.find("\u00A0"); space != std::string_view::npos)
    return fmt::format("; line {} has a no-break space, as when it was pasted from a page", on_line(space));
  return {};
}

/// Refuses deep nesting as the parser meets it, and a second document, which would be ignored.
class Limits final : public YAML::EventHandler {
 public:
  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnAlias(const YAML::Mark& /*mark*/, YAML::anchor_t /*anchor*/) override {}
  void OnScalar(const YAML::Mark& /*mark*/, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                const std::string& /*value*/) override {}
  void OnSequenceStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                       YAML::EmitterStyle::value /*style*/) override {
    enter(mark);
  }
  void OnSequenceEnd() override { --depth_; }
  void OnMapStart(const YAML::Mark& mark, const std::string& /*tag*/, YAML::anchor_t /*anchor*/,
                  YAML::EmitterStyle::value /*style*/) override {
    enter(mark);
  }
  void OnMapEnd() override { --depth_; }

 private:
  void enter(const YAML::Mark& mark) {
    if (depth_ == 0 && ++documents_ > 1)
      throw YAML::Exception(mark, "one document, but here a second begins");
    if (++depth_ > kDeepestNesting)
      throw YAML::Exception(mark, fmt::format("at most {} levels of nesting", kDeepestNesting));
  }

  int depth_ = 0;
  int documents_ = 0;
};

}  // namespace

YamlFile::YamlFile(std::filesystem::path path) : path_(std::move(path)) {
  const std::string text = read_text(path_);
  try {
    std::istringstream stream(text);
    YAML::Parser parser(stream);
    Limits limits;
    // At a stray comma the parser finds empty documents without end.
    for (int i = 0; i < 3 && parser.HandleNextDocument(limits);) ++i;
    root_ = YAML::Load(text);
  } catch (const YAML::Exception& fault) {
    throw error_at(fault.mark, "expected YAML: " + fault.msg + hidden_fault(text));
  }
  check_keys();
}

YamlFile::YamlFile(std::filesystem::path path, const YAML::Node& root) : path_(std::move(path)), root_(root) {
  check_keys();
}

void YamlFile::check_keys() const {
  if (!root_.IsMap() && !root_.IsNull())
    throw error_at(root_.Mark(), "expected lines of the form 'key: value'");
  std::set<std::string> seen;
  for (const auto& entry : root_) {
    if (seen.insert(lower_case(entry.first.Scalar())).second) continue;
    throw error_at(entry.first.Mark(),
                   "expected the key " + quoted_excerpt(entry.first.Scalar()) + " only once");
  }
}

YamlFile YamlFile::section(const std::string& key) const {
  if (!value(key).IsMap()) throw error(key, "expected indented keys under " + key);
  return {path_, value(key)};
}

std::vector<YamlFile> YamlFile::items(const std::string& key) const {
  const YAML::Node list = value(key);
  if (!list.IsSequence() || list.size() == 0) throw error(key, "expected a list for " + key);
  std::vector<YamlFile> items;
  for (const YAML::Node& item : list) {
    YAML::Node named(YAML::NodeType::Map);
    named[key] = item;
    items.push_back({path_, named});
  }
  return items;
}

std::string YamlFile::first_of(std::initializer_list<const char*> keys) const {
  const auto* key = std::ranges::find_if(keys, [this](const char* one) { return has(one); });
  return key == keys.end() ? "" : *key;
}

std::optional<std::pair<YAML::Node, YAML::Node>> YamlFile::find(const std::string& key) const {
  for (const auto& entry : root_) {
    if (lower_case(entry.first.Scalar()) == lower_case(key)) return std::pair(entry.first, entry.second);
  }
  return std::nullopt;
}

std::vector<std::string> YamlFile::keys() const {
  std::vector<std::string> keys;
  for (const auto& entry : root_) keys.push_back(entry.first.Scalar());
  return keys;
}

bool YamlFile::has_value(const std::string& key) const {
  const auto entry = find(key);
  return entry && !entry->second.IsNull();
}

bool YamlFile::has(const std::string& key) const { return find(key).has_value(); }

YAML::Node YamlFile::value(const std::string& key) const {
  if (!has(key)) throw error(key, "expected the key " + key);
  return find(key).value().second;
}

std::string YamlFile::text(const std::string& key) const {
  if (!value(key).IsScalar()) throw error(key, "expected one value for " + key);
  return value(key).Scalar();
}

std::vector<std::string> YamlFile::texts(const std::string& key) const {
  if (!value(key).IsSequence()) return {text(key)};
  std::vector<std::string> texts;
  for (const YAML::Node& element : value(key)) {
    if (!element.IsScalar()) throw error(key, "expected a list of plain values for " + key);
    texts.push_back(element.Scalar());
  }
  return texts;
}

double YamlFile::number(const std::string& key) const { return to_number(key, value(key)); }

std::vector<double> YamlFile::numbers(const std::string& key, std::size_t least, std::size_t most) const {
  const YAML::Node list =
      value(key).IsMap() && section(key).has("data") ? section(key).value("data") : value(key);
  std::vector<YAML::Node> elements;
  for (std::size_t i = 0; list.IsSequence() && i < list.size() && elements.size() <= most; ++i) {
    // It must be square, one row or one column, or its numbers would shift.
    if (!list[i].IsSequence() || (list[i].size() != list.size() && list.size() > 1 && list[i].size() != 1)) {
      elements.push_back(list[i]);
      continue;
    }
    for (const YAML::Node& element : list[i]) elements.push_back(element);
  }
  if (elements.size() < least || elements.size() > most) {
    throw error(
        key,
        fmt::format("expected a list of {}{} numbers for {}", least,
                    least == most ? "" : fmt::format(" {} {}", most == least + 1 ? "or" : "to", most), key));
  }
  std::vector<double> numbers(elements.size());
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = to_number(key, elements[i]);
  return numbers;
}

double YamlFile::to_number(const std::string& key, const YAML::Node& node) const {
  double number = 0;
  if (YAML::convert<double>::decode(node, number) && std::isfinite(number)) return number;
  const std::string message =
      fmt::format("expected a number for {}, found {}", key, quoted_excerpt(node.Scalar()));
  throw node.IsScalar() ? error_at(node.Mark(), message) : error(key, message);
}

InputError YamlFile::error(const std::string& key, const std::string& message) const {
  const auto entry = find(key);
  return error_at(entry ? entry->first.Mark() : YAML::Mark::null_mark(), message);
}

void YamlFile::at_key(const std::string& key, const std::function<void()>& check) const {
  try {
    check();
  } catch (const InputError& fault) {
    throw error(key, fault.what());
  }
}

InputError YamlFile::error_at(const YAML::Mark& mark, const std::string& message) const {
  const std::string line = mark.is_null() ? "" : fmt::format(":{}", mark.line + 1);
  return InputError{fmt::format("{}{}: {}", path_.string(), line, message)};
}

}  // namespace nadir::pipeline
