#pragma once

#include <cstddef>
#include <cstdint>

namespace nadir::observers {

/// How many a search by consensus tries.
inline constexpr int kHypotheses = 48;

/// Advances `state` and picks one of `count` things for a consensus hypothesis. Unlike the standard
/// distributions it is the same on every platform, so that runs repeat.
inline std::size_t draw_index(std::uint32_t& state, std::size_t count) {
  state = state * 1664525U + 1013904223U;
  return (state >> 8U) % count;
}

}  // namespace nadir::observers
