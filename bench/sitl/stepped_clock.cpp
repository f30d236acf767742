#include "bench/sitl/stepped_clock.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <system_error>
#include <thread>

#include "pipeline/io/files/output_file.hpp"
#include "pipeline/live/descriptor.hpp"

namespace nadir::bench {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr int kFastestPace = 4;  // times real time

bool is_running(const std::filesystem::directory_entry& thread) {
  const pipeline::Descriptor file(
      open((thread.path() / "stat").c_str(), O_RDONLY | O_CLOEXEC));  // NOLINT(*-vararg)
  std::array<char, 64> bytes{};
  const std::string_view status(bytes.data(),
                                std::max<ssize_t>(read(file.get(), bytes.data(), bytes.size()), 0));
  return status.find(") R") != std::string_view::npos || status.find(") D") != std::string_view::npos;
}

bool is_busy(int process) {
  std::error_code error;  // a thread or the process may end at any time
  std::filesystem::directory_iterator thread(fmt::format("/proc/{}/task", process), error);
  for (; !error && thread != std::filesystem::directory_iterator(); thread.increment(error)) {
    if (is_running(*thread)) return true;
  }
  return false;
}

}  // namespace

SteppedClock::SteppedClock(const std::filesystem::path& folder) : path_(folder / "clock") {
  pipeline::write_file(path_, std::string(sizeof(*shared_), '\0'));
  const pipeline::Descriptor file(open(path_.c_str(), O_RDWR | O_CLOEXEC));  // NOLINT(*-vararg)
  void* memory = mmap(nullptr, sizeof(*shared_), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
  if (memory == MAP_FAILED)
    throw std::system_error(errno, std::generic_category(), "cannot map " + path_.string());
  shared_ = static_cast<std::atomic<std::int64_t>*>(memory);
}

SteppedClock::~SteppedClock() { munmap(shared_, sizeof(*shared_)); }

std::vector<std::string> SteppedClock::variables() const {
  return {"LD_PRELOAD=" NADIR_STEPPED_CLOCK, "NADIR_TEST_CLOCK=" + path_.string(),
          fmt::format("NADIR_TEST_PACE={}", kFastestPace)};
}

void SteppedClock::set(Time now) {
  std::this_thread::sleep_until(stepped_ + (now - Time(*shared_)) / kFastestPace);
  stepped_ = steady_clock::now();
  *shared_ = now.count();
}

void await_rest(std::span<const int> processes) {
  const auto deadline = steady_clock::now() + 2min;
  // Twice, as one thread may wake another that has been looked at, and then sleep.
  for (int calm = 0; calm < 2;) {
    calm = std::ranges::any_of(processes, is_busy) ? 0 : calm + 1;
    if (calm == 0) std::this_thread::sleep_for(100us);
    if (steady_clock::now() > deadline) throw std::runtime_error("a program never rests");
  }
}

}  // namespace nadir::bench
