#include "pipeline/recording/yaml_file.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <cmath>
#include <set>
#include <utility>

#include "pipeline/recording/text_file.hpp"

namespace nadir::pipeline {
namespace {

constexpr std::size_t kLargestFile = 1 << 20;  // bytes

std::string read_text(const std::filesystem::path& path) {
  TextFile file(path);
  std::string text;
  while (const auto line = file.next_line()) {
    if (!line->starts_with("%YAML")) text += *line;  // OpenCV's "%YAML:1.0" is not YAML
    text += '\n';
    if (text.size() > kLargestFile) throw file.error("expected a YAML file of at most 1 MiB");
  }
  return text;
}

}  // namespace

YamlFile::YamlFile(std::filesystem::path path) : path_(std::move(path)) {
  try {
    root_ = YAML::Load(read_text(path_));
  } catch (const YAML::Exception& fault) {
    throw error_at(fault.mark, "expected YAML: " + fault.msg);
  }
  if (!root_.IsMap() && !root_.IsNull())
    throw error_at(root_.Mark(), "expected lines of the form 'key: value'");
  std::set<std::string> seen;
  for (const auto& entry : root_) {
    if (seen.insert(entry.first.Scalar()).second) continue;
    throw error_at(entry.first.Mark(),
                   "expected the key " + quoted_excerpt(entry.first.Scalar()) + " only once");
  }
}

std::vector<std::string> YamlFile::keys() const {
  std::vector<std::string> keys;
  for (const auto& entry : root_) keys.push_back(entry.first.Scalar());
  return keys;
}

bool YamlFile::has(const std::string& key) const { return root_.IsMap() && root_[key].IsDefined(); }

YAML::Node YamlFile::value(const std::string& key) const {
  if (!has(key)) throw error(key, "expected the key " + key);
  return root_[key];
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
  const YAML::Node entry = value(key);
  const YAML::Node list = entry.IsMap() && entry["data"].IsDefined() ? entry["data"] : entry;
  if (!list.IsSequence() || list.size() < least || list.size() > most) {
    throw error(key, fmt::format("expected a list of {}{} numbers for {}", least,
                                 least == most ? "" : fmt::format(" or {}", most), key));
  }
  std::vector<double> numbers;
  for (const YAML::Node& element : list) numbers.push_back(to_number(key, element));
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
  for (const auto& entry : root_) {
    if (entry.first.Scalar() == key) return error_at(entry.first.Mark(), message);
  }
  return error_at(YAML::Mark::null_mark(), message);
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
