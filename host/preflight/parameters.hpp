#pragma once

// The autopilots' parameters that matter to Nadir. The manual's tables, `nadir preflight` and the flights in
// the autopilots' simulators all come from this one list.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace nadir::host {

enum class Firmware : std::uint8_t { kPx4, kArduPilot };
enum class Use : std::uint8_t { kBesideGps, kAlone, kFlow };

/// In the order of the enumerations.
inline constexpr auto kFirmwareNames = std::to_array<std::string_view>({"PX4", "ArduPilot"});
inline constexpr auto kUseNames = std::to_array<std::string_view>({"beside-gps", "alone", "flow"});

/// The major number times 100, plus the minor.
using Version = int;
inline constexpr Version kNewestVersion = 9999;
std::string spell(Version version);

struct Parameter {
  std::string_view name;
  double value = 0;  ///< the one to set
  double least = 0;  ///< that will do
  double most = 0;
  std::string_view reason;
  Version off_from = kNewestVersion;  ///< from this version on, a negative value will do too

  [[nodiscard]] bool accepts(double actual, Version version) const;
};

std::vector<Parameter> parameters_for(Firmware firmware, Use use, Version version = kNewestVersion);
Version oldest_version_for(Firmware firmware, Use use);
/// Both autopilots' parameters for all uses, in Markdown.
std::string parameter_tables();

}  // namespace nadir::host
