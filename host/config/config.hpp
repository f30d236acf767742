#pragma once

#include <map>
#include <optional>

#include "host/config/service_settings.hpp"
#include "nadir/settings.hpp"

namespace nadir::host {

/// One file serves all commands; those that do not serve ignore the service's part.
struct Config {
  Settings estimator;
  ServiceSettings service;
  std::string file;  ///< from which it was read, or empty
};

/// Where settings come from, in the order in which they are applied.
struct ConfigSources {
  std::optional<std::string> file;
  std::vector<std::string> assignments;                   ///< KEY=VALUE
  std::map<std::string, std::vector<std::string>> flags;  ///< empty where not given

  /// Throws InputError.
  [[nodiscard]] Config resolve(Config config = {}) const;
};

}  // namespace nadir::host
