#pragma once

#include <span>

#include "tests/gpu/ptx.hpp"

namespace nadir::test::ptx {

inline constexpr int kLanes = 32;
/// One register in a warp's threads. Only as many bits count as the instruction that reads it has.
using Lanes = std::array<std::uint64_t, kLanes>;

/// Of the type's bits, with the sign spread if it has one.
inline std::uint64_t extended(std::uint64_t value, Type type) {
  const int unused = 64 - type.bits;
  return type.kind == 's' ? static_cast<std::uint64_t>(static_cast<std::int64_t>(value << unused) >> unused)
                          : value << unused >> unused;
}

/// The result of an instruction that touches only registers, for every lane.
Lanes compute(const Instruction& instruction, std::span<const Lanes> registers);

}  // namespace nadir::test::ptx
