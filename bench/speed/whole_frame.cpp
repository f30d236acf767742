// A whole fused frame against the front end of a feature-based estimator.

#include <algorithm>
#include <numeric>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "bench/speed/compare.hpp"
#include "pipeline/offline/timed_engine.hpp"

namespace nadir::bench {
namespace {

using pipeline::Footage;
using pipeline::Pattern;

constexpr std::size_t kFirstTimed = 60;
constexpr std::size_t kFramesPerTurn = 10;

double time_front_end(const Footage& footage, std::size_t frame) {
  const cv::Mat previous = mat_of(footage.image(frame - 1));
  const cv::Mat current = mat_of(footage.image(frame));
  return seconds_of([&] {
    std::vector<cv::Point2f> corners;
    std::vector<cv::Point2f> tracked;
    std::vector<std::uint8_t> found;
    cv::goodFeaturesToTrack(previous, corners, 150, 0.01, 10);
    cv::calcOpticalFlowPyrLK(previous, current, corners, tracked, found, cv::noArray());
    benchmark::DoNotOptimize(cv::findHomography(corners, tracked, cv::RANSAC));
  });
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// An estimator that has started, and is timed some frames at a time.
class Runner {
 public:
  Runner(const Footage& footage, int working_width, int threads)
      : footage_(&footage),
        engine_(footage.calibration(),
                {.backend = BackendChoice::kCpu, .working_width = working_width, .threads = threads}, {}) {
    for (; frame_ < kFirstTimed; ++frame_) feed(engine_, footage, frame_);
  }

  void take_turn(std::vector<double>& times) {
    for (std::size_t i = 0; i < kFramesPerTurn; ++i, ++frame_) {
      times.push_back(seconds_of([&] { last_ = feed(engine_, *footage_, frame_); }));
      if (last_.status != Status::kTracking) throw std::runtime_error("the estimator is not tracking");
    }
  }
  [[nodiscard]] bool has_turn() const { return frame_ + kFramesPerTurn <= footage_->size(); }
  [[nodiscard]] std::size_t frame() const { return frame_; }
  [[nodiscard]] const Estimate& last() const { return last_; }
  [[nodiscard]] std::string backend() const { return engine_.backend().name(); }

 private:
  const Footage* footage_;
  pipeline::Engine engine_;
  std::size_t frame_ = 0;
  Estimate last_;
};

void report_times(benchmark::State& state, std::vector<double> ours, const std::vector<double>& baseline) {
  report_ratio(state, mean(ours), mean(baseline));
  std::ranges::sort(ours);
  state.counters["p99_over_median"] = ours[ours.size() * 99 / 100] / ours[ours.size() / 2];
}

void whole_frame(benchmark::State& state, Pattern pattern, bool without_avx512) {
  const Footage footage({.seconds = 9, .pattern = pattern, .camera = pipeline::wide_camera(640, 480)});
  const InstructionSets sets(without_avx512);
  std::vector<double> ours;
  std::vector<double> baseline;
  while (state.KeepRunning()) {
    Runner runner(footage, Settings().working_width, 1);
    state.SetLabel(runner.backend());
    while (runner.has_turn()) {
      runner.take_turn(ours);
      for (std::size_t back = 3; back > 0; --back)
        baseline.push_back(time_front_end(footage, runner.frame() - back));
    }
  }
  report_times(state, ours, baseline);
}

const Footage& dense_footage(bool is_large) {
  const auto scene = [](int width, int height) {
    return pipeline::Scene{.seconds = 4, .ground_scale = 0, .camera = pipeline::wide_camera(width, height)};
  };
  static const Footage large(scene(1920, 1080));
  static const Footage small(scene(640, 480));
  return is_large ? large : small;
}

void dense_1080p(benchmark::State& state, bool without_avx512) {
  const Footage& footage = dense_footage(true);
  const InstructionSets sets(without_avx512);
  std::vector<double> one;
  std::vector<double> two;
  std::vector<double> small;
  std::vector<double> baseline;
  while (state.KeepRunning()) {
    Runner alone(footage, 1920, 1);
    Runner paired(footage, 1920, 2);
    Runner vga(dense_footage(false), 640, 1);
    state.SetLabel(alone.backend());
    while (alone.has_turn()) {
      alone.take_turn(one);
      paired.take_turn(two);
      vga.take_turn(small);
      for (std::size_t back = 3; back > 0; --back)
        baseline.push_back(time_front_end(footage, alone.frame() - back));
    }
    if (alone.last().velocity != paired.last().velocity)
      throw std::runtime_error("two threads give another estimate");
  }
  report_times(state, one, baseline);
  state.counters["two_threads_gain"] = mean(one) / mean(two);
  state.counters["per_pixel_over_vga"] = mean(one) / (1920 * 1080) / (mean(small) / (640 * 480));
}

// NOLINTBEGIN: the library's macros define globals.
BENCHMARK_CAPTURE(whole_frame, smooth_ground, Pattern::kMeadow, false)
    ->Iterations(3)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_frame, smooth_ground_avx2, Pattern::kMeadow, true)
    ->Iterations(3)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_frame, fine_ground, Pattern::kGravel, false)->Iterations(3)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(whole_frame, fine_ground_avx2, Pattern::kGravel, true)
    ->Iterations(3)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(dense_1080p, best, false)->Iterations(2)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(dense_1080p, avx2, true)->Iterations(1)->Unit(benchmark::kSecond);
// NOLINTEND

}  // namespace
}  // namespace nadir::bench
