#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "bench/loop/payload.hpp"
#include "bench/loop/score.hpp"
#include "bench/sitl/child.hpp"
#include "bench/sitl/socket.hpp"
#include "host/preflight/parameters.hpp"

namespace nadir::bench {

/// The companion computer: a camera that sends its frames as they are due, and the program under test.
class Companion {
 public:
  struct Setup {
    std::filesystem::path program;
    std::filesystem::path folder;
    host::Use use = host::Use::kAlone;
    int imu_rate = 200;        ///< Hz
    double landed_height = 0;  ///< m
    bool records = false;
  };

  /// Writes the config and the calibration into the folder.
  Companion(Setup setup, const Payload& payload);

  /// Runs `nadir serve` or `nadir preflight` on that config, in place of the last.
  Child& run(const std::string& command);
  /// The vehicle was in that state at `exposure`, on the monotonic clock.
  void expose(Time exposure, const Quadcopter::State& state, bool is_covered);
  /// Scores what the autopilot has been sent since the last call. Flow's error is that of the velocity which
  /// it gives at the true distance.
  void listen(const Quadcopter::State& state, LegScore& score);

 private:
  struct Exposure {
    Time stamp{};
    Quadcopter::State state;
    bool is_covered = false;
  };

  void send_frames(const std::stop_token& stop);

  Setup setup_;
  const Payload* payload_;
  Channel estimates_;
  std::optional<Child> child_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Exposure> exposures_;
  std::jthread camera_;
};

}  // namespace nadir::bench
