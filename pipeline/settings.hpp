#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace nadir {

enum class BackendChoice : std::uint8_t { kAuto, kCuda, kCpu, kReference };
enum class EstimatorChoice : std::uint8_t {
  kFused,
  kNlo,
  kNloPaper,
  kPhotometricEkf,
  kMo,
  kPo,
  kKf,
  kXkf,
  kDirectionEkf,
  kHom
};

/// describe_settings() gives each one's meaning and range.
struct Settings {
  BackendChoice backend = BackendChoice::kAuto;
  EstimatorChoice estimator = EstimatorChoice::kFused;
  int working_width = 160;
  int threads = 1;

  /// Sets one by name, as `--set` and a config file do. Throws InputError for a bad name or value.
  void set(std::string_view name, std::string_view value);
  /// Throws InputError for a value out of its range.
  void validate() const;
};

/// As the setting spells it.
std::string_view name_of(EstimatorChoice choice);

/// Two lines for each setting: its name, values and default, then its meaning.
std::string describe_settings();

}  // namespace nadir
