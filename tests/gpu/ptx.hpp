#pragma once

// PTX, decoded as far as Nadir's kernels and Thrust's use it.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace nadir::test::ptx {

enum class Operation : std::uint8_t {
  kMove,
  kConvert,
  kAdd,
  kSubtract,
  kMultiply,
  kMultiplyAdd,
  kDivide,
  kRemainder,
  kReciprocal,
  kRoot,
  kMinimum,
  kMaximum,
  kNegate,
  kAbsolute,
  kAnd,
  kOr,
  kXor,
  kNot,
  kShiftLeft,
  kShiftRight,
  kInsertBits,
  kSelect,
  kCompare,
  kLoad,
  kStore,
  kShuffleDown,
  kShuffleAcross,
  kBranch,
  kBarrier,
  kReturn,
};

struct Type {
  char kind = 'b';  ///< b, u, s or f
  int bits = 0;
};

/// Each is a set of the outcomes for which it holds.
enum Relation : std::uint8_t { kLess = 1, kEqual = 2, kGreater = 4, kUnordered = 8 };

struct Instruction {
  Operation operation = Operation::kMove;
  Type type;
  Type source_type;  ///< of a conversion
  char variant = 0;  ///< a product's h(igh) or w(ide); a conversion's n(earest), z(ero), m(inus) or p(lus);
                     ///< g(lobal), s(hared) or p(arameter)
  std::uint8_t relations = 0;
  int guard = -1;  ///< a register, or none
  bool is_guard_negated = false;
  /// Registers. Constants and addresses of symbols get registers too.
  std::vector<int> operands;
  std::int64_t offset =
      0;  ///< from the address, which is the last operand; or the instruction that a branch goes to
  std::string text;
};

/// The first registers hold these.
inline constexpr auto kSpecialRegisters = std::to_array<std::string_view>(
    {"%tid.x", "%ntid.x", "%ctaid.x", "%ctaid.y", "%nctaid.x", "%nctaid.y", "_"});

struct Kernel {
  struct Span {
    std::size_t start = 0;
    std::size_t bytes = 0;
  };

  std::vector<Span> parameters;
  std::vector<Span> shared;
  std::vector<std::uint64_t> registers;  ///< their first values
  std::vector<Instruction> instructions;
};

/// The entry of that name in a module. Throws std::runtime_error at anything that it does not know.
Kernel parse_kernel(std::string_view module, std::string_view name);

/// Sets the operation, the types, the variant and the relations. Returns false for one that it does not know.
bool decode_mnemonic(std::string_view mnemonic, Instruction& instruction);

/// Those between any of the separators.
std::vector<std::string_view> words_of(std::string_view text, std::string_view separators);

}  // namespace nadir::test::ptx
