#include "tests/gpu/grid.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <stdexcept>

#include "tests/gpu/arithmetic.hpp"

namespace nadir::test::ptx {
namespace {

using Mask = std::uint32_t;
constexpr Mask kAllLanes = ~Mask{0};

template <typename Function>
void for_lanes(Mask mask, const Function& function) {
  for (; mask != 0; mask &= mask - 1) function(std::countr_zero(mask));
}

struct Memories {
  Launch* launch;
  GlobalMemory* global;
  SharedMemory shared;
};

class Warp {
 public:
  Warp(const Launch& launch, int first_thread)
      : kernel_(launch.kernel), first_thread_(first_thread), registers_(kernel_->registers.size()) {
    for (std::size_t i = 0; i < registers_.size(); ++i) registers_[i].fill(kernel_->registers[i]);
    for (int lane = 0; lane < kLanes; ++lane) registers_[0][lane] = first_thread + lane;
    registers_[1].fill(launch.threads);
    registers_[4].fill(launch.columns);
    registers_[5].fill(launch.rows);
  }

  void begin_block(unsigned column, unsigned row) {
    registers_[2].fill(column);
    registers_[3].fill(row);
    paths_ = {{0, kAllLanes}};
  }

  /// Returns the barrier that it waits at, or nothing once all its threads have ended.
  std::optional<std::int64_t> run(Memories& memories) {
    while (!paths_.empty()) {
      std::int64_t place = paths_.begin()->first;
      Mask mask = paths_.begin()->second;
      paths_.erase(paths_.begin());
      const std::int64_t meeting = paths_.empty() ? std::ssize(kernel_->instructions) : paths_.begin()->first;
      for (; mask != 0 && place < meeting; ++place) {
        const Instruction& instruction = kernel_->instructions[place];
        issued_ += kLanes;
        const Mask active = mask & guard_of(instruction);
        try {
          if (step(instruction, active, memories)) continue;
        } catch (const std::runtime_error& fault) {
          throw std::runtime_error(std::string(fault.what()) + " at " + instruction.text);
        }
        if (instruction.operation == Operation::kBarrier) {
          paths_[place + 1] = mask;
          return place;
        }
        mask &= ~active;
        if (instruction.operation == Operation::kReturn) continue;
        paths_[instruction.offset] |= active;
        ++place;
        break;
      }
      if (mask != 0) paths_[place] |= mask;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::uint64_t issued() const { return issued_; }

 private:
  [[nodiscard]] Mask guard_of(const Instruction& instruction) const {
    if (instruction.guard < 0) return kAllLanes;
    Mask mask = 0;
    for (int lane = 0; lane < kLanes; ++lane)
      mask |= static_cast<Mask>(registers_[instruction.guard][lane] & 1U) << lane;
    return instruction.is_guard_negated ? ~mask : mask;
  }

  /// Returns whether all lanes simply go on to the next instruction.
  bool step(const Instruction& instruction, Mask active, Memories& memories) {
    const Operation operation = instruction.operation;
    if (active == 0) return true;
    const bool is_shuffle = operation == Operation::kShuffleDown || operation == Operation::kShuffleAcross;
    if ((operation == Operation::kBarrier || is_shuffle) && active != kAllLanes)
      throw std::runtime_error("only some of a warp's threads");
    if (operation >= Operation::kBranch) return false;
    if (operation == Operation::kLoad || operation == Operation::kStore) {
      for_lanes(active, [&](int lane) { access(instruction, lane, memories); });
      return true;
    }
    const Lanes result = is_shuffle ? shuffle(instruction) : compute(instruction, registers_);
    Lanes& target = registers_[instruction.operands[0]];
    if (active == kAllLanes) target = result;
    for_lanes(active == kAllLanes ? 0 : active, [&](int lane) { target[lane] = result[lane]; });
    return true;
  }

  Lanes shuffle(const Instruction& instruction) {
    const auto operand = [&](int index, int lane) {
      return static_cast<std::uint32_t>(registers_[instruction.operands.at(index)][lane]);
    };
    Lanes result{};
    for (int lane = 0; lane < kLanes; ++lane) {
      if (operand(4, lane) != kLanes - 1 || operand(5, lane) != kAllLanes)
        throw std::runtime_error("unknown PTX: a part of a warp");
      const int distance = static_cast<int>(operand(3, lane) % kLanes);
      const int source = instruction.operation == Operation::kShuffleDown ? lane + distance : lane ^ distance;
      const bool is_inside = source < kLanes;
      result[lane] = operand(2, is_inside ? source : lane);
      registers_[instruction.operands[1]][lane] = is_inside ? 1 : 0;
    }
    return result;
  }

  void access(const Instruction& instruction, int lane, Memories& memories) {
    const bool is_store = instruction.operation == Operation::kStore;
    const std::size_t size = instruction.type.bits / 8;
    const std::size_t bytes = size * (instruction.operands.size() - 1);
    const std::uint64_t address = registers_[instruction.operands.back()][lane] + instruction.offset;
    if (address % bytes != 0) throw std::runtime_error("a misaligned address");
    std::vector<std::byte>& parameters = memories.launch->parameters;
    std::byte* place = nullptr;
    if (instruction.variant == 's') {
      place =
          memories.shared.access(static_cast<std::uint32_t>(address), bytes, first_thread_ + lane, is_store);
    } else if (instruction.variant == 'g') {
      place = memories.global->access(address, bytes, is_store);
    } else if (!is_store && address < parameters.size() && address + bytes <= parameters.size()) {
      place = &parameters[address];
    }
    if (place == nullptr) throw std::runtime_error("an address out of bounds");
    for (std::size_t i = 0; i + 1 < instruction.operands.size(); ++i, place += size) {
      std::uint64_t& value = registers_[instruction.operands[i]][lane];
      is_store ? std::memcpy(place, &value, size) : std::memcpy(&value, place, size);
      if (!is_store) value = extended(value, instruction.type);
    }
  }

  const Kernel* kernel_;
  int first_thread_;
  std::vector<Lanes> registers_;
  std::map<std::int64_t, Mask> paths_;  // the lanes that wait at each instruction
  std::uint64_t issued_ = 0;
};

}  // namespace

std::uint64_t run_grid(Launch& launch, GlobalMemory& memory) {
  std::vector<Warp> warps;
  for (unsigned thread = 0; thread < launch.threads; thread += kLanes) warps.emplace_back(launch, thread);
  for (unsigned block = 0; block < launch.columns * launch.rows; ++block) {
    Memories memories{&launch, &memory, SharedMemory(launch.kernel->shared)};
    for (Warp& warp : warps) warp.begin_block(block % launch.columns, block / launch.columns);
    for (std::optional<std::int64_t> barrier = 0; barrier; memories.shared.pass_barrier()) {
      barrier = warps[0].run(memories);
      for (Warp& warp : std::span(warps).subspan(1)) {
        if (warp.run(memories) != barrier)
          throw std::runtime_error("a barrier that only some of a block's warps reach");
      }
    }
  }
  std::uint64_t issued = 0;
  for (const Warp& warp : warps) issued += warp.issued();
  return issued;
}

}  // namespace nadir::test::ptx
