#pragma once

// Spoils the running filter in mid-flight, to see whether that is noticed and mended.

#include <array>
#include <cstdint>
#include <string_view>

#include "bench/trials/flight.hpp"

namespace nadir::bench {

enum class Corruption : std::uint8_t { kTenTimesNearer, kTenTimesFarther, kTilt, kNormal };

inline constexpr std::array kCorruptions{Corruption::kTenTimesNearer, Corruption::kTenTimesFarther,
                                         Corruption::kTilt, Corruption::kNormal};
inline constexpr std::array<std::string_view, 4> kCorruptionNames{"scale / 10", "scale x 10",
                                                                  "tilt of 10 deg", "normal off by 30 deg"};

/// Seconds after the corruption; NaN if it never came within kWatchedSeconds.
struct Recovery {
  static constexpr double kWatchedSeconds = 5.5;

  bool was_tracking = false;
  double flagged = kUnknown;  ///< when the status left `tracking`
  /// From when on it is tracking, with the distance and the velocity within 5 %.
  double recovered = kUnknown;

  [[nodiscard]] bool succeeded() const { return was_tracking && flagged <= 1 && recovered <= 5; }
};

/// Which consistency checks count. A study switches them off one by one, to show what each is good for.
struct EnabledChecks {
  bool nlo = true;
  bool velocity = true;
  bool icl = true;
  bool unscaled = true;
  bool innovations = true;
};

/// A circle, a shuttle or a figure of eight, whose size, height, ground and pace follow from the seed.
pipeline::Scene excited_scene(std::uint32_t seed);

Recovery corrupt_flight(std::uint32_t seed, Corruption corruption, EnabledChecks enabled = {});

}  // namespace nadir::bench
