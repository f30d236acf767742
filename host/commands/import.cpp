#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <system_error>
#include <thread>
#include <utility>

#include "host/commands/commands.hpp"
#include "host/output/console.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/calibrator/calibrator.hpp"
#include "pipeline/offline/recording/video_file.hpp"

namespace nadir::host {
namespace {

namespace fs = std::filesystem;

/// Returns the exit status of the Python package that reads bags and logs.
int run_importer(const ImportArguments& arguments) {
  // Beside the program in a build, and in the prefix's share folder once installed.
  const fs::path folder = fs::canonical("/proc/self/exe").parent_path();
  fs::path script = folder / "importers/__main__.py";
  if (!pipeline::is_present(script)) script = folder.parent_path() / "share/nadir/importers/__main__.py";
  if (!pipeline::is_present(script))
    throw std::runtime_error(script.string() + " is missing; install Nadir again");

  std::vector<std::string> words{"python3",
                                 "-B",
                                 script,
                                 "--camera-topic=" + arguments.camera_topic,
                                 "--imu-topic=" + arguments.imu_topic,
                                 "--",
                                 arguments.source,
                                 arguments.folder};
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  if (const int error = posix_spawnp(&child, pointers[0], nullptr, nullptr, pointers.data(), environ);
      error != 0)
    throw std::system_error(error, std::generic_category(),
                            "importing needs python3, which cannot be started");
  int status = 0;
  for (bool has_passed_on = false; waitpid(child, &status, WNOHANG) == 0;
       std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    if (is_interrupted() && !std::exchange(has_passed_on, true)) kill(child, SIGTERM);
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

/// Stamps the video's frames on the IMU's clock, by where its turns are in the log.
void add_video(const fs::path& video, const fs::path& mav0) {
  pipeline::Recording recording(video, {.imu = mav0 / pipeline::kImuCsv,
                                        .may_have_two_clocks = true,
                                        .may_lack_calibration = true,
                                        .open_video = pipeline::open_video});
  for (const std::string& warning : recording.warnings()) {
    if (warning.starts_with(video.string())) warn(warning);
  }
  pipeline::Calibrator calibrator({.frames_begin_anywhere = true});
  while (const std::optional<ImuSample> sample = recording.next_imu()) calibrator.add_imu(*sample);
  for_each_frame(recording, 1, [&](Time stamp, const GreyImage& image) {
    calibrator.add_frame(stamp, image.view());
    return !calibrator.is_full();
  });
  const pipeline::RigFit fit = calibrator.solve(throw_if_interrupted);
  if (!fit.calibration.timing.offset)
    throw InputError(fmt::format("{} cannot be placed in the log: {}", video.string(), fit.advice));
  const Time shift = fit.shift + from_seconds(*fit.calibration.timing.offset);

  fs::create_directories((mav0 / pipeline::kVideo).parent_path());
  std::string stamps = "#timestamp [ns]\n";
  for (std::size_t frame = 0; frame < recording.frame_count(); ++frame)
    stamps += fmt::format("{}\n", std::max(recording.stamp(frame) + shift, Time()).count());
  pipeline::write_file(mav0 / pipeline::kFrameList, stamps);
  fs::copy_file(video, mav0 / pipeline::kVideo);
  inform(fmt::format("the video's {} frames begin {:.3f} s after the IMU's first sample",
                     recording.frame_count(), to_seconds(shift)));
  if (fit.verdict == pipeline::RigFit::Verdict::kFailed)
    warn("that may be some milliseconds off, since " + fit.advice);
}

}  // namespace

int import_recording(const ImportArguments& arguments) {
  if (!arguments.video.empty()) pipeline::open_input(arguments.video);
  if (const int status = run_importer(arguments); status != 0) return status;
  const fs::path mav0 = fs::path(arguments.folder) / "mav0";
  const bool has_frames = pipeline::is_present(mav0 / pipeline::kFrameList);
  if (arguments.video.empty()) {
    if (!has_frames) warn("a log has no frames, so this is no whole recording; give --video");
    return 0;
  }
  try {
    if (has_frames) throw InputError("a bag has frames of its own; --video goes with an autopilot's log");
    add_video(arguments.video, mav0);
  } catch (...) {
    std::error_code ignored;
    fs::remove_all(mav0, ignored);
    throw;
  }
  inform("give the lens and the camera-to-IMU transform to nadir run with --calib, or run nadir calibrate");
  return 0;
}

}  // namespace nadir::host
