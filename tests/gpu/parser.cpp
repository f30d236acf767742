#include <algorithm>
#include <map>
#include <span>
#include <stdexcept>

#include "tests/gpu/ptx.hpp"

namespace nadir::test::ptx {
namespace {

constexpr std::string_view kSpaces = " \t\n";

[[noreturn]] void refuse(std::string_view text) {
  throw std::runtime_error("unknown PTX: " + std::string(text));
}

std::string without_comments(std::string_view text) {
  std::string code;
  for (const std::string_view line : words_of(text, "\n"))
    code.append(line.substr(0, line.find("//"))) += '\n';
  return code;
}

class Parser {
 public:
  Parser(std::string_view parameters, std::string_view body) {
    for (const std::string_view name : kSpecialRegisters) add_register(name, 0);
    for (const std::string_view parameter : words_of(parameters, ","))
      declare(words_of(parameter, " \t\n[]"), kernel_.parameters);
    for (const std::string_view statement : words_of(body, ";")) read_statement(statement);
    for (const auto& [index, label] : branches_) {
      if (!labels_.contains(label)) refuse(kernel_.instructions[index].text);
      kernel_.instructions[index].offset = labels_.at(label);
    }
  }

  [[nodiscard]] const Kernel& kernel() const { return kernel_; }

 private:
  int add_register(std::string_view name, std::uint64_t value) {
    kernel_.registers.push_back(value);
    return registers_[name] = static_cast<int>(kernel_.registers.size()) - 1;
  }

  /// Such as ".shared .align 4 .b8 name 40" or ".param .u64 name". Each gets a gap after it, so that an
  /// overrun shows.
  void declare(const std::vector<std::string_view>& words, std::vector<Kernel::Span>& spans) {
    constexpr std::size_t kGap = 256;
    if (words.empty()) return;
    const bool is_array = words.size() == 6 && words[3] == ".b8";
    if (!is_array && words.size() != 3) refuse(words.back());
    const std::size_t start =
        spans.empty() ? 0 : (spans.back().start + spans.back().bytes + 2 * kGap) / kGap * kGap;
    spans.push_back({start, is_array ? std::stoul(std::string(words[5]))
                                     : std::stoul(std::string(words[1].substr(2))) / 8});
    add_register(words[is_array ? 4 : 2], start);
  }

  int register_for(std::string_view word, std::string_view statement) {
    constexpr std::uint64_t kUnset = 0xCDCDCDCDCDCDCDCD;
    if (const auto known = registers_.find(word); known != registers_.end()) return known->second;
    const std::string text(word);
    if (word.starts_with("0f") || word.starts_with("0d"))
      return add_register(word, std::stoull(text.substr(2), nullptr, 16));
    if (word.find_first_of("-0123456789") == 0) return add_register(word, std::stoull(text, nullptr, 0));
    const bool is_declared = std::ranges::any_of(families_, [&](std::string_view family) {
      return word.starts_with(family) &&
             word.find_first_not_of("0123456789", family.size()) == std::string_view::npos;
    });
    if (!is_declared) refuse(statement);
    return add_register(word, kUnset);
  }

  void read_statement(std::string_view statement) {
    for (std::size_t colon = 0;
         (colon = statement.find(':')) != std::string_view::npos && statement[colon + 1] != ':';
         statement.remove_prefix(colon + 1))
      labels_[words_of(statement.substr(0, colon), kSpaces).back()] = std::ssize(kernel_.instructions);
    const std::vector<std::string_view> words = words_of(statement, " \t\n,{}[]|<>");
    if (words.empty() || words[0] == ".pragma") return;
    if (words[0] == ".reg") {
      families_.push_back(words.at(2));
    } else if (words[0] == ".shared") {
      declare(words, kernel_.shared);
    } else {
      read_instruction(words, statement.substr(statement.find_first_not_of(kSpaces)));
    }
  }

  void read_instruction(std::span<const std::string_view> words, std::string_view text) {
    Instruction instruction{.text = std::string(text)};
    if (words[0].starts_with('@')) {
      instruction.is_guard_negated = words[0].starts_with("@!");
      instruction.guard = register_for(words[0].substr(instruction.is_guard_negated ? 2 : 1), text);
      words = words.subspan(1);
    }
    if (!decode_mnemonic(words[0], instruction)) refuse(text);
    std::vector<std::string_view> operands(words.begin() + 1, words.end());
    const Operation operation = instruction.operation;
    if (operation == Operation::kBranch) {
      branches_[kernel_.instructions.size()] = operands.at(0);
      operands.clear();
    }
    if (operation == Operation::kStore) std::ranges::rotate(operands, operands.begin() + 1);
    if (operation == Operation::kLoad || operation == Operation::kStore) {
      const std::vector<std::string_view> address = words_of(operands.back(), "+");
      operands.back() = address[0];
      instruction.offset = address.size() > 1 ? std::stoll(std::string(address[1])) : 0;
    } else if (text.find('{') != std::string_view::npos ||
               (operation == Operation::kCompare && operands.size() != 3)) {
      refuse(text);
    }
    if (operation == Operation::kShuffleDown && text.find('|') == std::string_view::npos)
      operands.insert(operands.begin() + 1, "_");
    for (const std::string_view operand : operands)
      instruction.operands.push_back(register_for(operand, text));
    kernel_.instructions.push_back(std::move(instruction));
  }

  Kernel kernel_;
  std::map<std::string_view, int> registers_;
  std::vector<std::string_view> families_;  // such as %rd
  std::map<std::string_view, std::int64_t> labels_;
  std::map<std::size_t, std::string_view> branches_;
};

}  // namespace

Kernel parse_kernel(std::string_view module, std::string_view name) {
  const std::string code = without_comments(module);
  const std::size_t entry = code.find(".entry " + std::string(name) + '(');
  if (entry == std::string::npos) throw std::runtime_error("the module has no kernel " + std::string(name));
  const std::size_t parameters = code.find('(', entry) + 1;
  const std::size_t body = code.find('{', parameters) + 1;
  std::size_t end = body;
  for (int depth = 1; depth > 0; ++end) depth += (code.at(end) == '{' ? 1 : 0) - (code[end] == '}' ? 1 : 0);
  const std::string_view text = code;
  return Parser(text.substr(parameters, code.find(')', parameters) - parameters),
                text.substr(body, end - 1 - body))
      .kernel();
}

}  // namespace nadir::test::ptx
