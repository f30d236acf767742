#include "pipeline/io/files/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

namespace nadir::pipeline {
namespace {

constexpr int kEnd = std::char_traits<char>::eof();

}  // namespace

std::ifstream open_input(const std::filesystem::path& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw InputError(
        fmt::format("{}: {}", path.string(), error ? error.message() : "expected a regular file"));
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw InputError(fmt::format("{}: {}", path.string(), std::generic_category().message(errno)));
  return file;
}

bool is_present(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code ignored;
  return std::filesystem::equivalent(a, b, ignored);
}

std::string_view trimmed(std::string_view text, std::string_view unwanted) {
  const std::size_t first = text.find_first_not_of(unwanted);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(unwanted) + 1 - first);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string quoted_excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string excerpt(text.substr(0, kLongest));
  std::ranges::replace_if(excerpt, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
  return fmt::format("'{}{}'{}", excerpt, text.size() > kLongest ? "..." : "",
                     is_ascii ? "" : ", where ? is not ASCII");
}

TextFile::TextFile(std::filesystem::path path) : path_(std::move(path)), file_(open_input(path_)) {
  std::string start(3, ' ');
  file_.read(start.data(), std::ssize(start));
  big_endian_ = start.starts_with("\xFE\xFF");
  utf16_ = big_endian_ || start.starts_with("\xFF\xFE");
  file_.clear();
  file_.seekg(utf16_ ? 2 : 0);
  if (start == "\xEF\xBB\xBF") file_.seekg(3);
}

int TextFile::next_unit() {
  const int first = file_.rdbuf()->sbumpc();
  if (!utf16_ || first == kEnd) return first;
  const int second = file_.rdbuf()->sbumpc();
  if (second == kEnd) throw error("the file ends within a UTF-16 character");
  return big_endian_ ? first * 256 + second : second * 256 + first;
}

void TextFile::append_utf16(int unit) {
  int code = unit;
  if (unit >= 0xD800 && unit < 0xDC00) code = 0x10000 + (unit - 0xD800) * 0x400 + (next_unit() & 0x3FF);
  const int following = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  line_ += static_cast<char>((0xFF80 >> following) | (code >> (6 * following)));
  for (int i = following - 1; i >= 0; --i) line_ += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

void TextFile::skip_zeros() {
  // A file system leaves zeros where the power went before the data were written.
  ends_in_zeros_ = line_number_ > 1;
  std::string block(kLongestLine, ' ');
  const std::string zeros(block.size(), '\0');
  while (ends_in_zeros_) {
    const auto start = file_.tellg();
    const auto count = static_cast<std::size_t>(file_.rdbuf()->sgetn(block.data(), std::ssize(block)));
    if (count == 0) return;
    if (block.compare(0, count, zeros, 0, count) == 0) continue;
    ends_in_zeros_ = false;
    file_.seekg(start + static_cast<std::streamoff>(block.find_first_not_of('\0') / 2 * 2));
    for (int unit = 0; unit != kEnd && unit != '\n';) unit = next_unit();  // the rest of the line
  }
  throw error("expected text in UTF-8, or in UTF-16 with a byte-order mark; found a zero byte");
}

std::optional<std::string_view> TextFile::next_line() {
  line_.clear();
  int unit = next_unit();
  if (unit == '\n' && after_return_) unit = next_unit();
  if (unit == kEnd) return std::nullopt;
  ++line_number_;
  for (; unit != kEnd && unit != '\n' && unit != '\r'; unit = next_unit()) {
    if (unit == 0) {
      skip_zeros();
      unit = kEnd;
      break;
    }
    if (line_.size() >= kLongestLine)
      throw error(fmt::format("expected at most {} bytes in a line", kLongestLine));
    if (utf16_ && unit >= 0x80) {
      append_utf16(unit);
    } else {
      line_ += static_cast<char>(unit);
    }
  }
  after_return_ = unit == '\r';
  ended_ = unit != kEnd;
  return line_;
}

InputError TextFile::error(std::string_view message) const {
  return InputError{fmt::format("{}:{}: {}", path_.string(), std::max(line_number_, 1), message)};
}

}  // namespace nadir::pipeline
