#pragma once

#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace nadir::host {

/// Sends spdlog to standard error, and makes SIGINT and SIGTERM end the work at the next Progress::advance.
void set_up_console();
bool is_interrupted();
void throw_if_interrupted();

/// With the control characters replaced, since it may hold a user's text. The next three do that themselves.
std::string printable(std::string_view message);
void inform(std::string_view message);
void warn(std::string_view message);
void report_error(std::string_view message);

/// Writes results to standard output. Throws std::system_error.
void print_result(std::string_view text);
void flush_results();

/// A bar on standard error, drawn only on a terminal and erased at the end.
class Progress {
 public:
  Progress(std::size_t total, bool wanted);
  Progress(const Progress&) = delete;
  Progress(Progress&&) = delete;
  Progress& operator=(const Progress&) = delete;
  Progress& operator=(Progress&&) = delete;
  ~Progress() { erase(); }

  /// Throws std::runtime_error once the user has interrupted the program.
  void advance(std::string_view note);
  /// The same, for work that does not go one step at a time.
  void show(std::size_t done, std::size_t total, std::string_view note);
  /// Makes room for a message.
  void erase();

 private:
  std::size_t total_;
  std::size_t done_ = 0;
  bool enabled_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace nadir::host
