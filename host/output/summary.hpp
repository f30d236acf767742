#pragma once

#include <array>
#include <string>

#include "host/output/statuses.hpp"
#include "pipeline/offline/replay.hpp"
#include "pipeline/offline/source/cpu_time.hpp"
#include "pipeline/offline/source/truth_errors.hpp"

namespace nadir::host {

/// What a run came to, for a person to read.
class Summary {
 public:
  void add(const pipeline::ReplayedFrame& frame);

  [[nodiscard]] int unreadable_frames() const { return unreadable_; }
  [[nodiscard]] bool ever_tracked() const;
  [[nodiscard]] std::string text(const std::string& backend) const;

 private:
  [[nodiscard]] std::string learned_text() const;
  [[nodiscard]] std::string errors_text() const;

  int frames_ = 0;
  int unreadable_ = 0;
  std::array<Time, kStatuses.size()> in_status_{};
  Time cost_{};
  Time loading_{};
  Time begun_ = pipeline::cpu_time();
  Estimate last_;
  LearnedCalibration learned_;  // at the last tracking frame
  double time_offset_ = kUnknown;
  pipeline::Errors errors_;
};

}  // namespace nadir::host
