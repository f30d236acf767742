#pragma once

#include <cstdint>
#include <string_view>

#include "nadir/types.hpp"

namespace nadir {

enum class BackendChoice : std::uint8_t { kAuto, kCuda, kCpu, kReference };
/// Only kFused is checked for being wrong; the others are for study.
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

/// None needs changing. `nadir run --help` gives each one's meaning and range.
struct NADIR_API Settings {
  BackendChoice backend = BackendChoice::kAuto;
  EstimatorChoice estimator = EstimatorChoice::kFused;
  int working_width = 310;
  int threads = 1;

  /// Sets one by name, as `--set` and a config file do. Throws InputError for a bad name or value.
  void set(std::string_view name, std::string_view value);
  /// Throws InputError for a value out of its range.
  void validate() const;
};

/// As the setting spells it.
NADIR_API std::string_view name_of(EstimatorChoice choice);

}  // namespace nadir
