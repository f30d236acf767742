// `nadir run` on many recordings at once, each into a file of its own in the outputs' folders.

#include <fmt/core.h>

#include <atomic>
#include <iostream>
#include <map>
#include <mutex>

#include "host/commands/play.hpp"
#include "host/output/console.hpp"
#include "host/output/run_record.hpp"
#include "parallel/workers.hpp"

namespace nadir::host {
namespace {

namespace fs = std::filesystem;

/// Absolute, and without a last slash or mav0. Links stay, as the user has named them.
fs::path place_of(const std::string& recording) {
  fs::path path = fs::absolute(recording).lexically_normal();
  if (!path.has_filename()) path = path.parent_path();
  return path.filename() == "mav0" ? path.parent_path() : path;
}

/// The last part of each path, with as many folders before it as tell it from the others: a-flight, b-flight.
std::vector<std::string> names_for(const std::vector<std::string>& recordings) {
  std::vector<std::string> names;
  std::vector<fs::path> parents;
  for (const std::string& recording : recordings) {
    const fs::path place = place_of(recording);
    names.push_back(place.filename());
    parents.push_back(place.parent_path());
  }
  for (bool has_twins = true; std::exchange(has_twins, false);) {
    std::map<std::string, std::vector<std::size_t>> bearers;
    for (std::size_t i = 0; i < names.size(); ++i) bearers[names[i]].push_back(i);
    for (const auto& [name, twins] : bearers) {
      if (twins.size() == 1) continue;
      has_twins = true;
      if (std::ranges::none_of(twins, [&](std::size_t i) { return parents[i].has_filename(); }))
        throw InputError(recordings[twins[1]] + " is named twice; expected different recordings");
      for (const std::size_t i : twins) {
        if (parents[i].has_filename()) names[i] = parents[i].filename().string() + '-' + name;
        parents[i] = parents[i].parent_path();
      }
    }
  }
  return names;
}

/// Each recording checks only its own files against the outputs, and a bad one cannot even do that.
void keep_out_of(const std::vector<std::string>& recordings, const std::string& output) {
  if (output.empty()) return;
  std::error_code ignored;
  const fs::path target = fs::weakly_canonical(fs::absolute(output), ignored);
  for (const std::string& recording : recordings) {
    const fs::path place = fs::weakly_canonical(place_of(recording), ignored);
    if (std::ranges::mismatch(place, target).in1 == place.end())
      throw InputError(
          fmt::format("{} is within the recording {}; expected a place outside it", output, recording));
  }
}

void make_folder(const std::string& folder) {
  std::error_code error;
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error)
    throw InputError(fmt::format("{}: cannot be the folder for the outputs: {}", folder, error.message()));
}

RunOutputs files_in(const RunOutputs& folders, const std::string& name) {
  const auto file = [&](const std::string& folder, const char* ending) {
    return folder.empty() ? "" : (fs::path(folder) / (name + ending)).string();
  };
  return {file(folders.rows, ".csv"), file(folders.points, ".ply"), file(folders.tum, ".tum"),
          file(folders.report, ".html")};
}

/// Standard error, for all the threads.
class SharedConsole {
 public:
  explicit SharedConsole(std::size_t recordings) : recordings_(recordings) {}

  Audience audience_of(const std::string& name) {
    return {[this, name](const std::string& text) { tell(warn, name, text); },
            [this, name](const std::string& text) { tell(inform, name, text); },
            [this](std::size_t, std::size_t, Status) { count_frame(); }, true};
  }

  void tell(void (*level)(std::string_view), const std::string& name, const std::string& text) {
    const std::scoped_lock lock(mutex_);
    bar_.erase();
    level(name + ": " + text);
  }

  void count_recording() { ++done_; }
  void erase() { bar_.erase(); }

 private:
  void count_frame() {
    constexpr std::size_t kFramesPerDraw = 64;
    throw_if_interrupted();
    const std::size_t frames = ++frames_;
    if (frames % kFramesPerDraw != 0) return;
    const std::scoped_lock lock(mutex_);
    const double seconds = to_seconds(std::chrono::steady_clock::now() - start_);
    bar_.show(done_, recordings_,
              fmt::format("recordings, {:.0f} frames a second", static_cast<double>(frames) / seconds));
  }

  std::size_t recordings_;
  std::atomic<std::size_t> done_ = 0;
  std::atomic<std::size_t> frames_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::mutex mutex_;
  Progress bar_{0, true};
};

struct Attempt {
  std::optional<Summary> summary;
  std::string error;
  bool is_bad_input = false;
};

}  // namespace

int run_many(const std::vector<std::string>& recordings, const RecordingArguments& shared,
             const RunOutputs& folders, const ConfigSources& sources) {
  if (folders.rows.empty())
    throw InputError("several recordings need --out and a folder for their estimates");
  if (recordings.size() > 1 && !(shared.imu.empty() && shared.stamps.empty()))
    throw InputError("--imu and --stamps belong to one recording; expected several as EuRoC folders");
  const Config config = sources.resolve();
  const std::vector<std::string> names = names_for(recordings);
  check_output_names({folders.json}, nullptr, config);
  for (const std::string& output : {folders.rows, folders.points, folders.tum, folders.report, folders.json})
    keep_out_of(recordings, output);
  for (const std::string& folder : {folders.rows, folders.points, folders.tum, folders.report})
    make_folder(folder);
  RunRecord record(folders.json);

  SharedConsole console(recordings.size());
  std::vector<Attempt> attempts(recordings.size());
  const int count = static_cast<int>(recordings.size());
  parallel::Workers workers(
      std::clamp(static_cast<int>(std::thread::hardware_concurrency()) / config.estimator.threads, 1, count));
  workers.for_chunks(count, 1, [&](parallel::Chunk chunk) {
    RecordingArguments arguments = shared;
    arguments.path = recordings[chunk.index];
    RunOutputs files = files_in(folders, names[chunk.index]);
    files.json = folders.json;
    Attempt& attempt = attempts[chunk.index];
    try {
      throw_if_interrupted();
      attempt.summary = play(arguments, files, sources, console.audience_of(names[chunk.index]));
    } catch (const std::exception& error) {
      attempt = {std::nullopt, error.what(), dynamic_cast<const InputError*>(&error) != nullptr};
      if (!is_interrupted()) console.tell(report_error, names[chunk.index], attempt.error);
    }
    console.count_recording();
  });
  console.erase();
  throw_if_interrupted();

  int status = 0;
  const std::size_t widest = std::ranges::max(names, {}, &std::string::size).size();
  for (std::size_t i = 0; i < attempts.size(); ++i) {
    const auto& [summary, error, is_bad_input] = attempts[i];
    summary ? record.add(recordings[i], files_in(folders, names[i]).rows, *summary)
            : record.add_failure(recordings[i], error);
    if (!summary && status != kFailed) status = is_bad_input ? kBadInput : kFailed;
    std::cerr << fmt::format("{:<{}}  {}\n", printable(names[i]), widest,
                             summary ? summary->line() : "FAILED");
  }
  std::cerr << record.commit();
  return status;
}

}  // namespace nadir::host
