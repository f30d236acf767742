#pragma once

#include <string>

#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/replay.hpp"

namespace nadir::host {

/// A flight as one self-contained HTML page. A long one is thinned, so that the page stays small.
class Report {
 public:
  static constexpr Diagnostics kNeeds{.observers = true, .rig_survey = true};

  /// The estimator was made with kNeeds. Throws InputError if the file cannot be made.
  Report(const std::string& file, std::string title, const pipeline::Source& source,
         const Estimator& estimator);

  void add(const pipeline::ReplayedFrame& frame);
  void write(const std::string& summary);
  void commit() { file_.commit(); }

 private:
  pipeline::OutputFile file_;
  std::string title_;
  const Estimator* estimator_;
  std::size_t frame_count_;
  Time start_;
  std::size_t frames_ = 0;
  Time slowest_{};  // since the last row
  std::optional<Eigen::Isometry3d> truth_from_estimate_;
  // JSON, separated by commas.
  std::string rows_;
  std::string pictures_;
};

}  // namespace nadir::host
