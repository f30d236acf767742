#include "tests/gpu/memory.hpp"

#include <bit>
#include <stdexcept>

namespace nadir::test::ptx {

void* GlobalMemory::allocate(std::size_t bytes) {
  Line garbage{};
  garbage.bytes.fill(std::byte{0xCD});
  Block block{std::vector<Line>(bytes / sizeof(Line) + 1, garbage), bytes};
  void* start = block.lines.data();
  blocks_[std::bit_cast<std::uint64_t>(start)] = std::move(block);
  return start;
}

bool GlobalMemory::free(const void* start) { return blocks_.erase(std::bit_cast<std::uint64_t>(start)) > 0; }

std::byte* GlobalMemory::find(std::uint64_t address, std::size_t bytes) {
  auto block = blocks_.upper_bound(address);
  if (block == blocks_.begin()) return nullptr;
  --block;
  const std::uint64_t offset = address - block->first;
  return offset < block->second.bytes && bytes <= block->second.bytes - offset
             ? std::bit_cast<std::byte*>(address)
             : nullptr;
}

SharedMemory::SharedMemory(std::span<const Kernel::Span> variables)
    : bytes_(variables.empty() ? 0 : variables.back().start + variables.back().bytes), uses_(bytes_.size()) {
  for (const auto& [start, bytes] : variables) {
    for (Use& use : std::span(uses_).subspan(start, bytes)) use.exists = true;
  }
}

std::byte* SharedMemory::access(std::uint64_t address, std::size_t bytes, int thread, bool is_write) {
  for (std::uint64_t i = address; i < address + bytes; ++i) {
    if (i >= uses_.size() || !uses_[i].exists) throw std::runtime_error("shared memory out of bounds");
    Use& use = uses_[i];
    const bool is_others_read = use.read_in == round_ && use.reader != thread;
    if ((use.written_in == round_ && use.writer != thread) || (is_write && is_others_read))
      throw std::runtime_error("a race on shared memory");
    if (is_write) {
      use.written_in = round_;
      use.writer = thread;
    } else if (use.written_in < 0) {
      throw std::runtime_error("a race on shared memory, or a read of what was never written");
    } else {
      use.read_in = round_;
      use.reader = is_others_read ? kSeveral : thread;
    }
  }
  return &bytes_[address];
}

}  // namespace nadir::test::ptx
