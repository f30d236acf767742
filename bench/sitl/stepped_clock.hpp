#pragma once

#include <atomic>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "nadir/types.hpp"

namespace nadir::bench {

/// The monotonic clock of the program under test, which tests/live/stepped_clock.cpp makes it read. Stepped
/// only while the programs rest, it makes every machine an infinitely fast one.
class SteppedClock {
 public:
  /// Its file goes into the folder. Throws std::system_error.
  explicit SteppedClock(const std::filesystem::path& folder);
  SteppedClock(const SteppedClock&) = delete;
  SteppedClock(SteppedClock&&) = delete;
  SteppedClock& operator=(const SteppedClock&) = delete;
  SteppedClock& operator=(SteppedClock&&) = delete;
  ~SteppedClock();

  /// For the program's environment.
  [[nodiscard]] std::vector<std::string> variables() const;
  /// The program's waits are real ones, so this holds back a caller who would overtake them.
  void set(Time now);

 private:
  std::filesystem::path path_;
  std::atomic<std::int64_t>* shared_ = nullptr;
  std::chrono::steady_clock::time_point stepped_;
};

/// Returns once no thread of these processes has work to do. Throws std::runtime_error if one never rests.
void await_rest(std::span<const int> processes);

}  // namespace nadir::bench
