#pragma once

#include <deque>

#include "bench/loop/payload.hpp"
#include "bench/loop/score.hpp"
#include "bench/sitl/child.hpp"
#include "bench/sitl/socket.hpp"
#include "bench/sitl/stepped_clock.hpp"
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
  /// Ends that program as a crash would.
  void kill();
  /// Of that program, or 0.
  [[nodiscard]] int process() const { return child_ ? child_->id() : 0; }
  /// Sets the program's clock, and sends it the frame that is due by then, if there is one.
  void pass_to(Time now);
  /// The vehicle is in that state at `exposure`.
  void expose(Time exposure, const Quadcopter::State& state, bool is_covered);
  /// Scores what the autopilot has been sent since the last call. Flow's error is that of the velocity which
  /// it gives at the true distance.
  void listen(const Quadcopter::State& state, LegScore& score);

 private:
  struct Exposure {
    Time due{};
    std::string jpeg;
  };

  Setup setup_;
  const Payload* payload_;
  Channel estimates_;
  Socket camera_;
  SteppedClock clock_;
  std::optional<Child> child_;
  std::deque<Exposure> exposures_;
  std::uint32_t frames_ = 0;
};

}  // namespace nadir::bench
