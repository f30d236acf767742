#pragma once

#include <deque>
#include <exception>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "pipeline/live/clock.hpp"
#include "pipeline/live/counters.hpp"
#include "pipeline/live/durations.hpp"
#include "pipeline/live/latest.hpp"

namespace nadir::pipeline {

struct Event {
  std::uint64_t id = 0;  ///< counts from 1
  Time stamp{};
  bool is_warning = false;
  std::string text;  ///< may hold a user's or a peer's text
};

/// What becomes of the estimate at the autopilot. The texts last as long as the program.
struct Delivery {
  std::string_view withheld;  ///< why a usable estimate is not sent, or empty
  bool hears_autopilot = false;
  std::string_view fusion = "unknown";  ///< else "fused", "beside GPS" or "not fused"
};

/// What the service's threads have to tell. Nobody waits for a reader.
class Telemetry {
 public:
  Counters counters;
  Durations estimator_time;  ///< within the estimator, per frame
  Durations latency;         ///< from a frame's arrival to its estimate
  Latest<Delivery> delivery;

  // When each thread that the estimate needs last came round.
  std::atomic<Time> camera_pulse = monotonic_now();
  std::atomic<Time> estimator_pulse = monotonic_now();
  std::atomic<Time> link_pulse = monotonic_now();

  void inform(std::string text) { add(false, std::move(text)); }
  /// The same warning is not repeated within half a minute.
  void warn(std::string text) { add(true, std::move(text)); }
  /// Of the last few hundred.
  [[nodiscard]] std::vector<Event> events_after(std::uint64_t id) const;

  /// A thread with this name, whose exception is kept for rethrow_failure.
  std::jthread start_thread(const char* name, std::function<void(const std::stop_token&)> work);
  void rethrow_failure() const;

 private:
  void add(bool is_warning, std::string text);

  mutable std::mutex mutex_;
  std::deque<Event> events_;
  Latest<std::exception_ptr> failure_;
};

/// Returns false, at once, when asked to stop.
bool rest_for(Time span, const std::stop_token& stop);

}  // namespace nadir::pipeline
