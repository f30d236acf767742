#pragma once

#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>

#include "nadir/types.hpp"

namespace nadir::pipeline {

/// Opens a file to read its bytes. Throws InputError, naming the file and the cause.
std::ifstream open_input(const std::filesystem::path& path);

// Both are false where a path cannot be examined.
bool is_present(const std::filesystem::path& path);
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

std::string_view trimmed(std::string_view text, std::string_view unwanted = " \t");
/// Of ASCII letters.
std::string lower_case(std::string_view text);

/// Text from a file, cut short and with control characters replaced, in quotes, fit for a message.
std::string quoted_excerpt(std::string_view text);

/// Reads UTF-8 or UTF-16 line by line, with any line ending, in constant memory.
class TextFile {
 public:
  static constexpr std::size_t kLongestLine = 65536;  ///< bytes

  explicit TextFile(std::filesystem::path path);

  /// In UTF-8 and without its ending. Valid until the next call.
  std::optional<std::string_view> next_line();
  /// Whether the last line read had an ending.
  [[nodiscard]] bool line_was_ended() const { return ended_; }
  /// Whether the last line read is the file's last, and zero bytes were left off its end.
  [[nodiscard]] bool ends_in_zeros() const { return ends_in_zeros_; }
  /// Names the file and the last line read.
  [[nodiscard]] InputError error(std::string_view message) const;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  int next_unit();
  /// After a zero. Throws unless only zeros follow.
  void skip_zeros();
  void append_utf16(int unit);

  std::filesystem::path path_;
  std::ifstream file_;
  bool utf16_ = false;
  bool big_endian_ = false;
  bool after_return_ = false;
  bool ended_ = false;
  bool ends_in_zeros_ = false;
  int line_number_ = 0;
  std::string line_;
};

}  // namespace nadir::pipeline
