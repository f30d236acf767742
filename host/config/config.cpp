#include "host/config/config.hpp"

#include <fmt/core.h>

#include "pipeline/io/files/yaml_file.hpp"

namespace nadir::host {
namespace {

void set(Config& config, const std::string& name, const std::vector<std::string>& values) {
  if (config.service.set(name, values)) return;
  if (values.size() != 1) throw InputError("expected one value for " + name);
  config.estimator.set(name, values.front());
}

}  // namespace

Config ConfigSources::resolve(Config config) const {
  if (file) {
    config.file = *file;
    const pipeline::YamlFile yaml(*file);
    for (const std::string& key : yaml.keys()) {
      const std::vector<std::string> values = yaml.texts(key);
      yaml.at_key(key, [&] { set(config, key, values); });
    }
    // So that a config file can be moved together with its calibration.
    const auto beside = [&](std::string& path) { path = std::filesystem::path(*file).parent_path() / path; };
    std::ranges::for_each(config.service.calib, beside);
    for (std::string* path : {&config.service.mask, &config.service.record}) {
      if (!path->empty()) beside(*path);
    }
  }
  for (const std::string& assignment : assignments) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos)
      throw InputError(fmt::format("--set {}: expected KEY=VALUE", assignment));
    set(config, assignment.substr(0, equals), {assignment.substr(equals + 1)});
  }
  for (const auto& [name, values] : flags) {
    if (!values.empty()) set(config, name, values);
  }
  return config;
}

}  // namespace nadir::host
