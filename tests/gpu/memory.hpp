#pragma once

// What a kernel may touch. Each fault is a std::runtime_error.

#include <map>
#include <span>

#include "tests/gpu/ptx.hpp"

namespace nadir::test::ptx {

/// The device's and the page-locked allocations. They begin filled with garbage.
class GlobalMemory {
 public:
  void* allocate(std::size_t bytes, bool is_page_locked);
  /// Returns false for an address that was not allocated.
  bool free(const void* start);
  [[nodiscard]] std::size_t allocations() const { return blocks_.size(); }
  /// All those bytes must lie in one allocation, and the device's must have been written before they are
  /// read.
  [[nodiscard]] std::byte* access(std::uint64_t address, std::size_t bytes, bool is_write);

 private:
  struct alignas(256) Line {
    std::array<std::byte, 256> bytes;
  };
  struct Block {
    std::vector<Line> lines;
    std::vector<std::uint8_t> is_written;  // for each byte
  };

  std::map<std::uint64_t, Block> blocks_;
};

/// A block's. Two threads may use the same byte between two barriers only if neither writes it.
class SharedMemory {
 public:
  explicit SharedMemory(std::span<const Kernel::Span> variables);

  std::byte* access(std::uint64_t address, std::size_t bytes, int thread, bool is_write);
  void pass_barrier() { ++round_; }

 private:
  static constexpr int kSeveral = -1;
  struct Use {
    bool exists = false;
    int written_in = -1;  // a round
    int writer = 0;
    int read_in = -1;
    int reader = 0;
  };

  std::vector<std::byte> bytes_;
  std::vector<Use> uses_;
  int round_ = 0;
};

}  // namespace nadir::test::ptx
