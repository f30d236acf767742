#include "tests/gpu/memory.hpp"

#include <bit>
#include <stdexcept>

namespace nadir::test::ptx {

void* GlobalMemory::allocate(std::size_t bytes, bool is_page_locked) {
  Line garbage{};
  garbage.bytes.fill(std::byte{0xCD});
  Block block{std::vector<Line>(bytes / sizeof(Line) + 1, garbage),
              std::vector<std::uint8_t>(bytes, is_page_locked ? 1 : 0)};
  void* start = block.lines.data();
  blocks_[std::bit_cast<std::uint64_t>(start)] = std::move(block);
  return start;
}

bool GlobalMemory::free(const void* start) { return blocks_.erase(std::bit_cast<std::uint64_t>(start)) > 0; }

std::byte* GlobalMemory::access(std::uint64_t address, std::size_t bytes, bool is_write) {
  constexpr auto kOutside = "an address out of bounds";
  auto block = blocks_.upper_bound(address);
  if (block == blocks_.begin()) throw std::runtime_error(kOutside);
  --block;
  const std::span all = block->second.is_written;
  const std::uint64_t offset = address - block->first;
  if (offset >= all.size() || bytes > all.size() - offset) throw std::runtime_error(kOutside);
  for (std::uint8_t& is_written : all.subspan(offset, bytes)) {
    if (is_write) is_written = 1;
    if (is_written == 0) throw std::runtime_error("a read of what was never written");
  }
  return std::bit_cast<std::byte*>(address);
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
