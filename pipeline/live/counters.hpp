#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <string_view>

namespace nadir::pipeline {

enum class Counter : std::uint8_t {
  kFramesReceived,
  kFramesEstimated,
  kFramesDropped,
  kFramesRefused,
  kCameraReopenings,
  kImuSamples,
  kImuRefused,
  kImuDropped,
  kAidSamples,
  kAidDropped,
  kClockRestarts,
  kLinkReopenings,
  kMavlinkSent,
  kMavlinkDropped,
  kMavlinkCorrupt,
  kWebRefused,
  kWebDropped,
  kFramesRecorded,
  kFramesUnrecorded,
  kEventsDropped,
};

struct CounterName {
  std::string_view name;
  std::string_view meaning;
};

/// In the order of the enumeration.
inline constexpr auto kCounterNames = std::to_array<CounterName>({
    {"frames_received", "Frames that the camera delivered"},
    {"frames_estimated", "Frames that the estimator took"},
    {"frames_dropped", "Frames given up for newer ones"},
    {"frames_refused", "Frames that were corrupt, repeated, out of order or of a wrong size"},
    {"camera_reopenings", "Times that the camera failed and was opened again"},
    {"imu_samples", "IMU samples accepted"},
    {"imu_refused", "IMU samples that were not finite, repeated, out of order or stamped far off"},
    {"imu_dropped", "IMU samples that came after their frame, or found the queue full"},
    {"aid_samples", "Ranges and pressures accepted"},
    {"aid_dropped", "Ranges and pressures that came after their frame, or found the queue full"},
    {"clock_restarts", "Times that a sensor's clock jumped and was mapped anew"},
    {"link_reopenings", "Times that a link or an IIO device failed and was opened again"},
    {"mavlink_sent", "MAVLink messages sent"},
    {"mavlink_dropped", "MAVLink messages not sent because the link was down or behind"},
    {"mavlink_corrupt", "MAVLink messages received with a wrong checksum"},
    {"web_refused", "Web requests and connections refused"},
    {"web_dropped", "Stream updates skipped for clients that were behind"},
    {"frames_recorded", "Frames written to the recording"},
    {"frames_unrecorded", "Frames left out after the recording stopped"},
    {"events_dropped", "Events that the log on standard error missed"},
});
static_assert(kCounterNames.size() == static_cast<std::size_t>(Counter::kEventsDropped) + 1);

class Counters {
 public:
  void add(Counter counter, std::uint64_t count = 1) {
    values_[static_cast<std::size_t>(counter)].fetch_add(count, std::memory_order_relaxed);
  }
  [[nodiscard]] std::uint64_t operator[](Counter counter) const {
    return values_[static_cast<std::size_t>(counter)].load(std::memory_order_relaxed);
  }

 private:
  std::array<std::atomic<std::uint64_t>, kCounterNames.size()> values_{};
};

}  // namespace nadir::pipeline
