#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace nadir::bench {

/// A program that runs for no longer than this object, or this process.
class Child {
 public:
  /// It runs in the folder of `log`, which gets its output. `variables` are NAME=VALUE, beside our own.
  Child(std::vector<std::string> command, const std::filesystem::path& log,
        std::vector<std::string> variables = {});
  Child(const Child&) = delete;
  Child(Child&&) = delete;
  Child& operator=(const Child&) = delete;
  Child& operator=(Child&&) = delete;
  ~Child();

  /// Once it has ended; -1 if by a signal.
  std::optional<int> exit_status();
  /// Throws std::runtime_error, naming its log, if it has ended.
  void require_running();
  [[nodiscard]] int id() const { return id_; }
  /// As a crash would.
  void kill_at_once() const;

 private:
  std::filesystem::path log_;
  pid_t id_ = 0;
  std::optional<int> status_;
};

}  // namespace nadir::bench
