#pragma once

#include <optional>

#include "observers/ring.hpp"
#include "observers/time.hpp"

namespace nadir::pipeline {

/// Maps another device's stamps to the monotonic clock. The offset comes from the quickest of the recent
/// round trips, and without any from the stamp that arrived with the least delay.
class RemoteClock {
 public:
  /// The device read `remote` between our `sent` and `received`.
  void add_round_trip(Time sent, Time remote, Time received);

  /// Nothing for a stamp that does not fit the mapping. A few in a row mean that the device's clock has
  /// jumped, as at a reboot, and start a new one.
  std::optional<Time> to_local(Time remote, Time arrival);

  [[nodiscard]] int restarts() const { return restarts_; }

 private:
  /// An offset, local minus remote, and what it may be off by.
  struct Reading {
    Time arrival{};
    Time offset{};
    Time doubt{};
  };

  [[nodiscard]] Time best_offset(Time now) const;

  Ring<Reading> round_trips_{64};
  Ring<Reading> least_delays_{16};  // one for each stretch of time
  std::optional<Reading> stretch_;
  Time offset_{};
  Time started_{};
  Time last_arrival_{};
  Time last_remote_{};
  int misfits_ = 0;
  int restarts_ = 0;
};

}  // namespace nadir::pipeline
