#pragma once

#include <yaml-cpp/yaml.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "nadir/types.hpp"

namespace nadir::pipeline {

/// A small file of keys and values in YAML, JSON or OpenCV's XML. Every fault is an InputError with the file,
/// and the line if it has one. The letter case of keys does not count.
class YamlFile {
 public:
  explicit YamlFile(std::filesystem::path path);

  /// The keys that are nested under one.
  [[nodiscard]] YamlFile section(const std::string& key) const;
  /// For each item of a list, a file in which `key` has that item alone.
  [[nodiscard]] std::vector<YamlFile> items(const std::string& key) const;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// The first of these that it has, or an empty one.
  [[nodiscard]] std::string first_of(std::initializer_list<const char*> keys) const;
  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] bool has(const std::string& key) const;
  /// Whether it has the key, and that is not null.
  [[nodiscard]] bool has_value(const std::string& key) const;
  [[nodiscard]] std::string text(const std::string& key) const;
  /// One value, or a list of them.
  [[nodiscard]] std::vector<std::string> texts(const std::string& key) const;
  [[nodiscard]] double number(const std::string& key) const;
  /// A list, the rows of a square matrix, or a matrix's `data`, of `least` to `most` numbers.
  [[nodiscard]] std::vector<double> numbers(const std::string& key, std::size_t least,
                                            std::size_t most) const;

  [[nodiscard]] InputError error(const std::string& key, const std::string& message) const;
  /// Runs `check`, and gives an InputError from it the place of `key`.
  void at_key(const std::string& key, const std::function<void()>& check) const;

 private:
  YamlFile(std::filesystem::path path, const YAML::Node& root);
  void check_keys() const;
  /// The key and its value.
  [[nodiscard]] std::optional<std::pair<YAML::Node, YAML::Node>> find(const std::string& key) const;
  [[nodiscard]] YAML::Node value(const std::string& key) const;
  [[nodiscard]] double to_number(const std::string& key, const YAML::Node& node) const;
  [[nodiscard]] InputError error_at(const YAML::Mark& mark, const std::string& message) const;

  std::filesystem::path path_;
  YAML::Node root_;
};

}  // namespace nadir::pipeline
