#pragma once

// A stand-in for the CUDA runtime, which runs the PTX that nvcc has put into the program. It is no GPU: it
// knows nothing of ptxas, of caches or of time. Like a stream, it does no work until it is waited for.
// Its events count instructions and copied bytes, as nanoseconds.

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <string>

#include "tests/gpu/memory.hpp"

namespace nadir::test {

struct Emulator {
  static constexpr int kHighestPriority = -5;

  // How it is to behave.
  std::function<void(std::string& module)> edit_ptx;
  bool is_integrated = false;
  bool skips_waits = false;
  bool hangs = false;  ///< no stream finishes its work
  int allocations_left = std::numeric_limits<int>::max();

  /// Once it has one, every call fails, as after a kernel's fault on a device.
  std::string fault;

  // What it has done.
  int copies = 0;
  int waits = 0;
  int endless_waits = 0;                              ///< calls that would not have returned while it hangs
  int priority = 0;                                   ///< of the last stream that was made
  std::map<std::string, std::uint64_t> instructions;  ///< by the kernel's symbol; see run_grid
};

Emulator& emulator();
/// Nothing may be left of an earlier back end.
void reset_emulator(Emulator fresh = {});
ptx::GlobalMemory& emulated_memory();

}  // namespace nadir::test
