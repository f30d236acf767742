#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <optional>

#include "pipeline/io/media/held_image.hpp"
#include "pipeline/live/take.hpp"
#include "pipeline/live/telemetry.hpp"

namespace nadir::pipeline {

/// Writes what the estimator took, on a thread of its own. A recording with holes would not give the same
/// estimates, so a disk that fails, runs short or falls a second behind ends it, with a warning.
class Recorder {
 public:
  /// Throws InputError if `folder` cannot be made or written to, unless that is the disk's fault.
  Recorder(std::filesystem::path folder, Telemetry& telemetry);

  // None of these waits for the disk.
  void begin(const Calibration& calibration, const LiveNote& note);
  void add_samples(const Samples& samples);
  void add_frame(const HeldImage& image, const Estimate& estimate);

  [[nodiscard]] bool has_stopped() const { return has_stopped_; }

 private:
  struct Job {
    std::size_t image_bytes = 0;
    std::function<void(bool is_behind)> write;
    Time queued{};
  };

  /// Throws std::runtime_error once the disk is down to what its other users need.
  void check_reserve() const;
  void queue(Job job);
  void run(const std::stop_token& stop);
  /// With the lock held.
  void give_up(const std::string& reason);

  std::filesystem::path folder_;
  Telemetry* telemetry_;
  // The thread's. A take is made only for its first frame, so that none is left empty.
  std::optional<std::pair<Calibration, LiveNote>> begun_;
  std::vector<Samples> early_samples_;
  std::optional<Take> take_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<Job> jobs_;
  std::size_t queued_bytes_ = 0;
  std::atomic<bool> has_stopped_ = false;
  std::jthread thread_;  // it writes what is left before it ends
};

}  // namespace nadir::pipeline
