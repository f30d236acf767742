#include <algorithm>
#include <map>
#include <optional>

#include "tests/gpu/ptx.hpp"

namespace nadir::test::ptx {
namespace {

std::optional<Type> type_named(std::string_view word) {
  if (word == "pred") return Type{'b', 1};
  const std::map<std::string_view, int> sizes{{"8", 8}, {"16", 16}, {"32", 32}, {"64", 64}};
  const auto size = sizes.find(word.substr(1));
  if (size == sizes.end() || std::string_view("busf").find(word[0]) == std::string_view::npos ||
      (word[0] == 'f' && size->second < 32))
    return std::nullopt;
  return Type{word[0], size->second};
}

/// Approximations, saturation and other roundings are not here, and so are refused.
bool decode_modifier(std::string_view word, Instruction& instruction) {
  static const std::map<std::string_view, std::uint8_t> relations{
      {"eq", kEqual},   {"ne", kLess | kGreater},  {"lt", kLess},       {"le", kLess | kEqual},
      {"gt", kGreater}, {"ge", kGreater | kEqual}, {"nan", kUnordered}, {"num", kLess | kEqual | kGreater}};
  static const std::map<std::string_view, char> variants{{"hi", 'h'},     {"wide", 'w'},   {"rni", 'n'},
                                                         {"rzi", 'z'},    {"rmi", 'm'},    {"rpi", 'p'},
                                                         {"global", 'g'}, {"shared", 's'}, {"param", 'p'}};
  if (instruction.operation == Operation::kCompare) {
    const bool holds_unordered = word.size() == 3 && word[2] == 'u';
    const auto found = relations.find(holds_unordered ? word.substr(0, 2) : word);
    if (found == relations.end() || instruction.relations != 0) return false;
    instruction.relations = found->second | (holds_unordered ? kUnordered : 0);
    return true;
  }
  if (const auto found = variants.find(word); found != variants.end()) {
    instruction.variant = found->second;
    return true;
  }
  return std::ranges::count(std::to_array<std::string_view>({"rn", "lo", "uni", "nc", "v2", "v4"}), word) > 0;
}

}  // namespace

std::vector<std::string_view> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t start = 0, end = 0;
       (start = text.find_first_not_of(separators, end)) != std::string_view::npos;) {
    end = std::min(text.find_first_of(separators, start), text.size());
    words.push_back(text.substr(start, end - start));
  }
  return words;
}

bool decode_mnemonic(std::string_view mnemonic, Instruction& instruction) {
  using enum Operation;
  static const std::map<std::string_view, Operation> operations{{"mov", kMove},
                                                                {"cvta.to.global", kMove},
                                                                {"cvt", kConvert},
                                                                {"add", kAdd},
                                                                {"sub", kSubtract},
                                                                {"mul", kMultiply},
                                                                {"mad", kMultiplyAdd},
                                                                {"fma", kMultiplyAdd},
                                                                {"div", kDivide},
                                                                {"rem", kRemainder},
                                                                {"rcp", kReciprocal},
                                                                {"sqrt", kRoot},
                                                                {"min", kMinimum},
                                                                {"max", kMaximum},
                                                                {"neg", kNegate},
                                                                {"abs", kAbsolute},
                                                                {"and", kAnd},
                                                                {"or", kOr},
                                                                {"xor", kXor},
                                                                {"not", kNot},
                                                                {"shl", kShiftLeft},
                                                                {"shr", kShiftRight},
                                                                {"bfi", kInsertBits},
                                                                {"selp", kSelect},
                                                                {"setp", kCompare},
                                                                {"ld", kLoad},
                                                                {"st", kStore},
                                                                {"shfl.sync.down", kShuffleDown},
                                                                {"shfl.sync.bfly", kShuffleAcross},
                                                                {"bra", kBranch},
                                                                {"bar.sync", kBarrier},
                                                                {"ret", kReturn}};
  const auto known = std::ranges::find_if(operations, [&](const auto& entry) {
    return mnemonic == entry.first ||
           (mnemonic.starts_with(entry.first) && mnemonic[entry.first.size()] == '.');
  });
  if (known == operations.end()) return false;
  instruction.operation = known->second;
  for (const std::string_view word : words_of(mnemonic.substr(known->first.size()), ".")) {
    if (const std::optional<Type> type = type_named(word)) {
      (instruction.type.bits == 0 ? instruction.type : instruction.source_type) = *type;
    } else if (!decode_modifier(word, instruction)) {
      return false;
    }
  }
  const bool is_access = instruction.operation == kLoad || instruction.operation == kStore;
  const bool is_long_product =
      (instruction.operation == kMultiply || instruction.operation == kMultiplyAdd) &&
      instruction.variant != 0;
  return (!is_access || instruction.variant != 0) && (!is_long_product || instruction.type.bits <= 32);
}

}  // namespace nadir::test::ptx
