#include "tests/gpu/arithmetic.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

namespace nadir::test::ptx {
namespace {

using Bits = std::uint64_t;
using enum Operation;

template <typename Float>
using BitsOf = std::conditional_t<sizeof(Float) == 4, std::uint32_t, Bits>;
template <typename Float>
Float as(Bits bits) {
  return std::bit_cast<Float>(static_cast<BitsOf<Float>>(bits));
}
template <typename Float>
Bits bits_of(Float value) {
  return std::bit_cast<BitsOf<Float>>(value);
}

/// Up to three sources.
class Sources {
 public:
  Sources(const Instruction& instruction, std::span<const Lanes> registers) {
    const std::vector<int>& operands = instruction.operands;
    for (std::size_t i = 0; i < 3; ++i)
      lanes_.at(i) = registers[operands[std::min(i + 1, operands.size() - 1)]].data();
  }

  template <typename Function>
  [[nodiscard]] Lanes each(const Function& function) const {
    Lanes result{};
    for (int lane = 0; lane < kLanes; ++lane)
      result[lane] = function(lanes_[0][lane], lanes_[1][lane], lanes_[2][lane]);
    return result;
  }

 private:
  std::array<const Bits*, 3> lanes_{};
};

template <typename Number>
Bits relation_of(Number a, Number b) {
  if (a < b) return kLess;
  if (a > b) return kGreater;
  return a == b ? kEqual : kUnordered;
}

template <typename Float>
Lanes compute_float(const Instruction& instruction, const Sources& sources) {
  const auto each = [&](const auto& function) {
    return sources.each([&](Bits a, Bits b, Bits c) {
      return bits_of<Float>(function(as<Float>(a), as<Float>(b), as<Float>(c)));
    });
  };
  switch (instruction.operation) {
    case kAdd:
      return each([](Float a, Float b, Float) { return a + b; });
    case kSubtract:
      return each([](Float a, Float b, Float) { return a - b; });
    case kMultiply:
      return each([](Float a, Float b, Float) { return a * b; });
    case kMultiplyAdd:
      return each([](Float a, Float b, Float c) { return std::fma(a, b, c); });
    case kDivide:
      return each([](Float a, Float b, Float) { return a / b; });
    case kReciprocal:
      return each([](Float a, Float, Float) { return 1 / a; });
    case kRoot:
      return each([](Float a, Float, Float) { return std::sqrt(a); });
    case kMinimum:
      return each([](Float a, Float b, Float) { return std::fmin(a, b); });
    case kMaximum:
      return each([](Float a, Float b, Float) { return std::fmax(a, b); });
    case kNegate:
      return each([](Float a, Float, Float) { return -a; });
    case kAbsolute:
      return each([](Float a, Float, Float) { return std::abs(a); });
    case kCompare:
      return sources.each([&](Bits a, Bits b, Bits) {
        return (relation_of(as<Float>(a), as<Float>(b)) & instruction.relations) != 0;
      });
    default:
      throw std::runtime_error("unknown PTX: " + instruction.text);
  }
}

/// `Integer` has 64 bits, and the sign of the instruction's type.
template <typename Integer>
Lanes compute_integer(const Instruction& instruction, const Sources& sources) {
  const auto each = [&, type = instruction.type](const auto& function) {
    return sources.each([&](Bits a, Bits b, Bits c) {
      return static_cast<Bits>(
          function(static_cast<Integer>(extended(a, type)), static_cast<Integer>(extended(b, type)), c));
    });
  };
  const int dropped = instruction.variant == 'h' ? instruction.type.bits : 0;
  const auto product = [dropped](Integer a, Integer b) {
    return static_cast<Bits>(a) * static_cast<Bits>(b) >> dropped;
  };
  // A lane that does not run may hold any divisor.
  const auto can_divide = [](Integer b) { return b != 0 && b != static_cast<Integer>(-1); };
  switch (instruction.operation) {
    case kMultiply:
      return each([&](Integer a, Integer b, Bits) { return product(a, b); });
    case kMultiplyAdd:
      return each([&](Integer a, Integer b, Bits c) { return product(a, b) + c; });
    case kDivide:
      return each([&](Integer a, Integer b, Bits) {
        return can_divide(b) ? static_cast<Bits>(a / b) : product(a, b);
      });
    case kRemainder:
      return each([&](Integer a, Integer b, Bits) { return can_divide(b) ? a % b : 0; });
    case kMinimum:
      return each([](Integer a, Integer b, Bits) { return std::min(a, b); });
    case kMaximum:
      return each([](Integer a, Integer b, Bits) { return std::max(a, b); });
    case kAbsolute:
      return each(
          [](Integer a, Integer, Bits) { return a > 0 ? static_cast<Bits>(a) : -static_cast<Bits>(a); });
    case kShiftRight:
      return each([](Integer a, Integer b, Bits) { return a >> std::min<std::uint32_t>(b, 63); });
    case kCompare:
      return each(
          [&](Integer a, Integer b, Bits) { return (relation_of(a, b) & instruction.relations) != 0; });
    case kAdd:
      return sources.each([](Bits a, Bits b, Bits) { return a + b; });
    case kSubtract:
      return sources.each([](Bits a, Bits b, Bits) { return a - b; });
    case kNegate:
      return sources.each([](Bits a, Bits, Bits) { return -a; });
    case kAnd:
      return sources.each([](Bits a, Bits b, Bits) { return a & b; });
    case kOr:
      return sources.each([](Bits a, Bits b, Bits) { return a | b; });
    case kXor:
      return sources.each([](Bits a, Bits b, Bits) { return a ^ b; });
    case kNot:
      return sources.each([](Bits a, Bits, Bits) { return ~a; });
    case kShiftLeft:
      return sources.each([](Bits a, Bits b, Bits) { return a << std::min<std::uint32_t>(b, 63); });
    default:
      throw std::runtime_error("unknown PTX: " + instruction.text);
  }
}

double rounded(double value, char mode) {
  if (mode == 'n') return std::nearbyint(value);
  if (mode == 'z') return std::trunc(value);
  if (mode == 'm') return std::floor(value);
  return mode == 'p' ? std::ceil(value) : value;
}

Bits convert(const Instruction& instruction, Bits source) {
  const Type from = instruction.source_type;
  const Type to = instruction.type;
  const Bits integer = extended(source, from);
  if (from.kind != 'f' && to.kind != 'f') return extended(integer, to);
  double value = from.kind == 's' ? static_cast<double>(static_cast<std::int64_t>(integer))
                                  : static_cast<double>(integer);
  if (from.kind == 'f')
    value = rounded(from.bits == 32 ? as<float>(source) : as<double>(source), instruction.variant);
  if (to.kind == 'f') return to.bits == 32 ? bits_of(static_cast<float>(value)) : bits_of(value);
  // It saturates, and makes NaN zero.
  const double end = std::ldexp(1, std::min(to.bits - (to.kind == 's' ? 1 : 0), 62));
  return std::isnan(value) ? 0
                           : static_cast<Bits>(static_cast<std::int64_t>(
                                 std::clamp(value, to.kind == 's' ? -end : 0, end - 1)));
}

}  // namespace

Lanes compute(const Instruction& instruction, std::span<const Lanes> registers) {
  const Sources sources(instruction, registers);
  if (instruction.operation == kMove) return registers[instruction.operands[1]];
  if (instruction.operation == kSelect)
    return sources.each([](Bits a, Bits b, Bits c) { return (c & 1U) != 0 ? a : b; });
  if (instruction.operation == kInsertBits) {
    // nvcc makes the length a constant.
    const Bits length = registers[instruction.operands.at(4)][0] & 0xFFU;
    return sources.each([&](Bits field, Bits into, Bits place) {
      const Bits shift = std::min<Bits>(place & 0xFFU, 63);
      const Bits mask = (length < 64 ? (Bits{1} << length) - 1 : ~Bits{0}) << shift;
      return (into & ~mask) | (field << shift & mask);
    });
  }
  if (instruction.operation == kConvert)
    return sources.each([&](Bits a, Bits, Bits) { return convert(instruction, a); });
  if (instruction.type.kind == 'f')
    return instruction.type.bits == 32 ? compute_float<float>(instruction, sources)
                                       : compute_float<double>(instruction, sources);
  return instruction.type.kind == 's' ? compute_integer<std::int64_t>(instruction, sources)
                                      : compute_integer<Bits>(instruction, sources);
}

}  // namespace nadir::test::ptx
