#pragma once

#include "host/output/summary.hpp"
#include "pipeline/io/files/output_file.hpp"

namespace nadir::host {

/// What `nadir run` came to over all its recordings, and the file of `--json`. Its clocks start with it.
class RunRecord {
 public:
  /// An empty name writes nothing. Throws InputError if the file cannot be created.
  explicit RunRecord(const std::string& file);

  /// `rows` is the estimate's file, or empty.
  void add(const std::string& recording, const std::string& rows, const Summary& summary);
  void add_failure(const std::string& recording, const std::string& error);
  /// Writes the file, and returns the totals as one line.
  std::string commit();

 private:
  std::optional<pipeline::OutputFile> file_;
  Json recordings_ = Json::array();
  int frames_ = 0;
  int failures_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  Time cpu_at_start_ = pipeline::cpu_time();
};

}  // namespace nadir::host
