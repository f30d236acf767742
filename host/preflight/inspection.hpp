#pragma once

#include <atomic>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/mavlink/link_watcher.hpp"
#include "host/preflight/parameters.hpp"
#include "nadir/estimate.hpp"
#include "observers/ring.hpp"

namespace nadir::host {

/// What a link has shown of a vehicle. What was not seen is empty or NaN.
struct VehicleFacts {
  struct Value {
    double number = 0;
    std::uint8_t type = 0;  ///< a MAV_PARAM_TYPE
  };

  mavlink::Vehicle vehicle;  ///< whose system is 0 if no autopilot was heard
  std::optional<Firmware> firmware;
  std::optional<Version> version;
  std::map<std::string, Value, std::less<>> parameters;
  bool was_armed = false;
  double round_trip = kUnknown;  ///< the median, s
  // Each a second.
  double bytes_in = kUnknown;
  double bytes_out = kUnknown;
  double imu_samples = kUnknown;
  double frames = kUnknown;
  double estimates = kUnknown;
  /// Whether the autopilot says that it has a horizontal velocity from some aid.
  std::optional<bool> is_aided;
  bool reports_vision = false;  ///< as a healthy sensor, or flow
};

/// Gathers those facts. It only reads and asks for single messages.
class Inspection final : public mavlink::LinkWatcher {
 public:
  explicit Inspection(Use use) : use_(use) {}

  void receive(const mavlink_message_t& message, Time arrival) override;
  void tick(mavlink::Link& link, const mavlink::Vehicle& vehicle, const pipeline::Counters& counters,
            Time now) override;
  [[nodiscard]] bool is_done() const override { return is_done_; }

  /// Once the link's thread has ended.
  [[nodiscard]] const VehicleFacts& facts() const { return facts_; }

 private:
  struct Totals {
    Time stamp{};
    std::array<std::uint64_t, 5> counts{};
  };

  /// Returns whether all the parameters have been read.
  bool ask(mavlink::Link& link, Time now);
  void measure(const mavlink::Link& link, const pipeline::Counters& counters, Time now);

  Use use_;
  VehicleFacts facts_;
  std::optional<Time> begun_;
  std::optional<Time> met_;
  Time asked_{};
  std::size_t turn_ = 0;
  Ring<Totals> totals_{16};
  std::vector<double> round_trips_;
  std::atomic<bool> is_done_ = false;
};

}  // namespace nadir::host
