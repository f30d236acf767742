// All the processor's time of `nadir run` on raw 640x480 frames, against the front end of a feature-based
// estimator.

#include <fmt/core.h>

#include <filesystem>
#include <iostream>
#include <sstream>

#include "bench/speed/front_end.hpp"
#include "host/commands/commands.hpp"
#include "nadir/estimator.hpp"
#include "pipeline/io/files/image_file.hpp"
#include "pipeline/io/files/output_file.hpp"
#include "pipeline/offline/recording/layout.hpp"
#include "pipeline/offline/source/cpu_time.hpp"

namespace nadir::bench {
namespace {

namespace fs = std::filesystem;
using pipeline::Footage;
using pipeline::Pattern;

constexpr std::size_t kBaselineEvery = 10;  // frames

const Footage& footage_over(Pattern pattern) {
  const auto scene = [](Pattern ground) {
    return pipeline::Scene{.seconds = 30, .pattern = ground, .camera = pipeline::wide_camera(640, 480)};
  };
  if (pattern == Pattern::kGravel) {
    static const Footage fine(scene(pattern));
    return fine;
  }
  static const Footage smooth(scene(pattern));
  return smooth;
}

void write_raw(const Footage& footage, const fs::path& mav0) {
  fs::create_directories(mav0 / pipeline::kImageFolder);
  const pipeline::Scene usual;
  pipeline::write_calibration(mav0, footage.calibration(), {usual.camera_hz, usual.imu_hz});
  std::string frames(pipeline::kFrameHeader);
  std::string samples(pipeline::kImuHeader);
  for (std::size_t frame = 0; frame < footage.size(); ++frame) {
    const auto stamp = footage.stamp(frame).count();
    frames += fmt::format("{0},{0}.pgm\n", stamp);
    pipeline::write_file(mav0 / pipeline::kImageFolder / fmt::format("{}.pgm", stamp),
                         pipeline::encode_pgm(footage.image(frame)));
    for (const ImuSample& sample : footage.samples_before(frame)) samples += pipeline::imu_row(sample);
  }
  pipeline::write_file(mav0 / pipeline::kFrameList, frames);
  pipeline::write_file(mav0 / pipeline::kImuCsv, samples);
}

/// From opening the recording to closing the estimate's file, on all threads; s a frame.
double time_run(const fs::path& folder, std::size_t frames) {
  const std::ostringstream summary;
  std::streambuf* terminal = std::cerr.rdbuf(summary.rdbuf());
  const Time start = pipeline::cpu_time();
  host::run({folder}, {folder / "estimate.csv"}, {.assignments = {"backend=cpu"}});
  const Time cost = pipeline::cpu_time() - start;
  std::cerr.rdbuf(terminal);
  if (summary.str().find("never found") != std::string::npos) throw std::runtime_error(summary.str());
  return to_seconds(cost) / static_cast<double>(frames);
}

/// Of each frame of a flight whose IMU drops out for a second, so that it starts twice.
std::vector<double> time_frames(const Footage& footage, benchmark::State& state) {
  constexpr std::size_t kFirstLost = 150;
  constexpr std::size_t kLost = 30;
  Estimator estimator(footage.calibration(), {.backend = BackendChoice::kCpu});
  state.SetLabel(estimator.backend_name());
  std::vector<double> times;
  Estimate last;
  for (std::size_t frame = 0; frame < footage.size() / 2; ++frame) {
    const bool has_imu = frame < kFirstLost || frame >= kFirstLost + kLost;
    const double seconds = seconds_of([&] {
      for (const ImuSample& sample : has_imu ? footage.samples_before(frame) : std::span<const ImuSample>())
        estimator.add_imu(sample);
      last = estimator.add_frame(footage.stamp(frame), footage.image(frame).view());
    });
    if (has_imu) times.push_back(seconds);
  }
  if (last.resets == 0 || last.status != Status::kTracking) throw std::runtime_error("there was no restart");
  return times;
}

void whole_run(benchmark::State& state, Pattern pattern, bool without_avx512) {
  const Footage& footage = footage_over(pattern);
  const InstructionSets sets(without_avx512);
  std::string folder = fs::temp_directory_path() / "nadir-bench-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) throw std::runtime_error("cannot make " + folder);
  write_raw(footage, fs::path(folder) / "mav0");
  std::vector<double> ours;
  std::vector<double> baseline;
  std::vector<double> frames;
  while (state.KeepRunning()) {
    ours.push_back(time_run(folder, footage.size()));
    for (std::size_t frame = 1; frame < footage.size(); frame += kBaselineEvery)
      baseline.push_back(time_front_end(footage, frame));
    std::ranges::copy(time_frames(footage, state), std::back_inserter(frames));
  }
  fs::remove_all(folder);
  report_ratio(state, mean(ours), mean(baseline));
  state.counters["p99_over_median"] = slow_over_median(frames);
}

// NOLINTBEGIN: the library's macros define globals.
BENCHMARK_CAPTURE(whole_run, smooth_ground, Pattern::kMeadow, false)->Iterations(5)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_run, smooth_ground_avx2, Pattern::kMeadow, true)
    ->Iterations(5)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_run, fine_ground, Pattern::kGravel, false)->Iterations(5)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_run, fine_ground_avx2, Pattern::kGravel, true)
    ->Iterations(5)
    ->Unit(benchmark::kSecond);
// NOLINTEND

}  // namespace
}  // namespace nadir::bench
