#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace nadir::test {

/// A new folder that is removed with this.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch(Scratch&&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  Scratch& operator=(Scratch&&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string read(const std::string& name) const;
  /// Returns the file's path.
  std::filesystem::path write(const std::string& name, std::string_view bytes);
  /// Replaces the first `from` in a file. Throws if there is none.
  void edit(const std::string& name, std::string_view from, std::string_view to);

 private:
  std::filesystem::path path_;
};

/// The message of the InputError that `action` throws, or "no error".
std::string input_error_of(const std::function<void()>& action);

}  // namespace nadir::test
