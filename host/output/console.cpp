#include "host/output/console.hpp"

#include <fmt/core.h>
#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <iostream>
#include <string>
#include <system_error>

namespace nadir::host {
namespace {

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): a signal handler has nothing else.
std::atomic<bool> interrupted = false;

void check_results() {
  if (!std::cout) throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
}

}  // namespace

void set_up_console() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("nadir"));
  spdlog::set_pattern("nadir: %^%l%$: %v");
  struct sigaction action{};
  action.sa_handler = [](int) { interrupted = true; };
  action.sa_flags = SA_RESETHAND;  // a second signal ends the program at once
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  // A closed pipe or a file past its limit is then a failed write, which removes unfinished files on its way
  // out.
  action = {};
  action.sa_handler = SIG_IGN;
  for (const int signal : {SIGPIPE, SIGXFSZ}) sigaction(signal, &action, nullptr);
}

bool is_interrupted() { return interrupted; }

void throw_if_interrupted() {
  if (interrupted) throw std::runtime_error("interrupted");
}

std::string printable(std::string_view message) {
  std::string text(message);
  std::ranges::replace_if(text, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return text;
}

void inform(std::string_view message) { spdlog::info(printable(message)); }
void warn(std::string_view message) { spdlog::warn(printable(message)); }
void report_error(std::string_view message) { spdlog::error(printable(message)); }

void print_result(std::string_view text) {
  std::cout << text;
  check_results();
}

void flush_results() {
  std::cout.flush();
  check_results();
}

Progress::Progress(std::size_t total, bool wanted)
    : total_(total), enabled_(wanted && isatty(STDERR_FILENO) != 0) {}

void Progress::advance(std::string_view note) { show(++done_, total_, note); }

void Progress::show(std::size_t done, std::size_t total, std::string_view note) {
  constexpr std::size_t kWidth = 30;
  throw_if_interrupted();
  const auto now = std::chrono::steady_clock::now();
  if (!enabled_ || now < next_draw_) return;
  next_draw_ = now + std::chrono::milliseconds(100);
  std::cerr << fmt::format("\r[{:{}}] {}/{} {}\033[K", std::string(done * kWidth / total, '='), kWidth, done,
                           total, note);
  drawn_ = true;
}

void Progress::erase() {
  if (drawn_) std::cerr << "\r\033[K";
  drawn_ = false;
}

}  // namespace nadir::host
