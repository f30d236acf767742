#pragma once

#include "host/web/access.hpp"
#include "pipeline/live/display.hpp"
#include "pipeline/live/outlook.hpp"
#include "pipeline/live/recorder.hpp"

namespace nadir::host::web {

struct Sources {
  pipeline::Telemetry* telemetry;
  const pipeline::Outlook* outlook;
  pipeline::Display* display;
  const pipeline::Recorder* recorder;  ///< may be null
  std::string backend;
};

/// The service's data as JSON and for Prometheus. For one thread.
class Documents {
 public:
  Documents(Sources sources, Quaternion airframe_from_imu);

  /// Several times a second, so that the rates stay current.
  void measure_rates();

  // Each JSON document is one line.
  [[nodiscard]] std::string state() const;
  [[nodiscard]] std::string event(const pipeline::Event& event) const;
  [[nodiscard]] std::string events() const;
  /// The last picture made, which is older than a frame unless it is asked for steadily.
  const std::string& picture();
  [[nodiscard]] Response health() const;

 private:
  struct Tally {
    Time stamp{};
    std::uint64_t frames = 0;
    std::uint64_t samples = 0;
  };

  Sources from_;
  Quaternion airframe_from_imu_;
  Time start_;
  Tally tally_;
  double frame_rate_ = 0;  // Hz
  double imu_rate_ = 0;
  std::shared_ptr<const pipeline::Picture> encoded_;
  std::string picture_ = "null";
};

}  // namespace nadir::host::web
