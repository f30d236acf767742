#pragma once

#include "tests/gpu/memory.hpp"

namespace nadir::test::ptx {

struct Launch {
  const Kernel* kernel = nullptr;
  unsigned columns = 1;  ///< of blocks
  unsigned rows = 1;
  unsigned threads = 0;  ///< in a block; whole warps
  std::vector<std::byte> parameters;
};

/// Runs each warp in lockstep, with its threads parting at a branch and meeting again at the earliest
/// instruction. Returns the instructions that the warps issued, times their lanes. Throws std::runtime_error
/// for an access that is out of bounds or misaligned, a race, and a barrier or a shuffle that not all reach.
std::uint64_t run_grid(Launch& launch, GlobalMemory& memory);

}  // namespace nadir::test::ptx
