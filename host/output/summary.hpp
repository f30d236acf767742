#pragma once

#include <array>
#include <string>

#include "host/output/json.hpp"
#include "host/output/statuses.hpp"
#include "pipeline/offline/replay.hpp"
#include "pipeline/offline/source/cpu_time.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::host {

/// What a run came to.
class Summary {
 public:
  /// `owns_process` if all the process's CPU time from now on is this run's.
  explicit Summary(bool owns_process) : owns_process_(owns_process) {}

  void add(const pipeline::ReplayedFrame& frame);
  /// After the last frame.
  void finish(std::string backend);

  [[nodiscard]] int frames() const { return frames_; }
  [[nodiscard]] int unreadable_frames() const { return unreadable_; }
  [[nodiscard]] bool ever_tracked() const;
  [[nodiscard]] std::string text() const;
  /// The gist of it, without a line break.
  [[nodiscard]] std::string line() const;
  [[nodiscard]] Json json() const;

 private:
  [[nodiscard]] std::string learned_text() const;
  [[nodiscard]] std::string errors_text() const;

  [[nodiscard]] double seconds() const;
  [[nodiscard]] double seconds_in(Status status) const;
  [[nodiscard]] double per_frame(Time time) const;  // ms

  bool owns_process_;
  std::string backend_;
  int frames_ = 0;
  int unreadable_ = 0;
  std::array<Time, kStatuses.size()> in_status_{};
  Time cost_{};
  Time loading_{};
  Time begun_ = pipeline::cpu_time();
  Time cpu_{};
  Estimate last_;
  LearnedCalibration learned_;  // at the last tracking frame
  double time_offset_ = kUnknown;
  pipeline::Errors errors_;
};

}  // namespace nadir::host
