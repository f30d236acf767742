#include "host/output/run_record.hpp"

#include <fmt/core.h>

namespace nadir::host {

RunRecord::RunRecord(const std::string& file) {
  if (!file.empty()) file_.emplace(file);
}

void RunRecord::add(const std::string& recording, const std::string& rows, const Summary& summary) {
  Json entry{{"recording", recording}, {"error", nullptr}, {"estimate", rows.empty() ? Json() : Json(rows)}};
  entry.update(summary.json());
  recordings_.push_back(entry);
  frames_ += summary.frames();
}

void RunRecord::add_failure(const std::string& recording, const std::string& error) {
  recordings_.push_back({{"recording", recording}, {"error", error}});
  ++failures_;
}

std::string RunRecord::commit() {
  const double seconds = to_seconds(std::chrono::steady_clock::now() - start_);
  if (file_) {
    file_->write(indented(
        {{"nadir", NADIR_VERSION},
         {"failed", failures_},
         {"frames", frames_},
         {"wall_seconds", number(seconds)},
         {"frames_per_second", number(frames_ / seconds, 10)},
         {"cpu_ms_per_frame", number(1e3 * to_seconds(pipeline::cpu_time() - cpu_at_start_) / frames_)},
         {"recordings", recordings_}}));
    file_->commit();
  }
  return fmt::format("{} of {} recordings estimated: {} frames in {:.1f} s, or {:.0f} a second\n",
                     recordings_.size() - failures_, recordings_.size(), frames_, seconds, frames_ / seconds);
}

}  // namespace nadir::host
