// Nadir beside the usual ways of doing the same work: one thread, 640x480, the same frames.

#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <chrono>
#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>
#include <opencv2/video/tracking.hpp>

#include "pipeline/estimator.hpp"
#include "pipeline/simulator/simulator.hpp"
#include "pipeline/tracking/working_camera.hpp"

namespace nadir::bench {
namespace {

constexpr int kWidth = 640;
constexpr int kHeight = 480;

/// A flight, rendered beforehand.
struct Footage {
  Calibration calibration;
  std::vector<ImuSample> imu;
  std::vector<Time> stamps;
  std::vector<GreyImage> frames;

  Footage(pipeline::Pattern pattern, double seconds) {
    pipeline::Simulator simulator(
        {.seconds = seconds, .pattern = pattern, .camera = pipeline::wide_camera(kWidth, kHeight)});
    calibration = simulator.calibration();
    while (const std::optional<ImuSample> sample = simulator.next_imu()) imu.push_back(*sample);
    for (std::size_t frame = 0; frame < simulator.frame_count(); ++frame) {
      stamps.push_back(simulator.stamp(frame));
      frames.push_back(simulator.image(frame));
    }
  }

  cv::Mat mat(std::size_t frame) { return {kHeight, kWidth, CV_8U, frames[frame].pixels.data()}; }
};

template <typename Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return to_seconds(std::chrono::steady_clock::now() - start);
}

/// Each iteration times both sides, so that a machine whose speed varies slows them alike.
template <typename Ours, typename Baseline>
void compare(benchmark::State& state, double calls, const Ours& ours, const Baseline& baseline) {
  double our_seconds = 0;
  double baseline_seconds = 0;
  while (state.KeepRunning()) {
    our_seconds += ours();
    baseline_seconds += baseline();
  }
  const double to_microseconds = 1e6 / calls / static_cast<double>(state.iterations());
  state.counters["nadir_us"] = our_seconds * to_microseconds;
  state.counters["baseline_us"] = baseline_seconds * to_microseconds;
  state.counters["times_faster"] = baseline_seconds / our_seconds;
}

using Triple = std::array<float, 3>;

float dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// The observer's correction as its paper writes it, with every buffer allocated once. It has no moments.
class StoredGains {
 public:
  explicit StoredGains(const kernels::Layout& layout)
      : pinhole_(layout.pinhole),
        area_(layout.grid.left, layout.grid.top, layout.grid.columns * kernels::kTileSide,
              layout.grid.rows * kernels::kTileSide),
        gains_(7, area_.area()),
        residuals_(area_.area()) {}

  Eigen::Matrix<float, 7, 1> correct(const cv::Mat& previous, const cv::Mat& current, Triple normal,
                                     Triple travel, Triple acceleration) {
    cv::Sobel(previous(area_), gradient_x_, CV_32F, 1, 0, 3, pinhole_.focal / 8);
    cv::Sobel(previous(area_), gradient_y_, CV_32F, 0, 1, 3, pinhole_.focal / 8);
    const float pixel = 1 / pinhole_.focal;
    for (int v = 0, i = 0; v < area_.height; ++v) {
      const float y = (static_cast<float>(area_.y + v) - pinhole_.centre.y) * pixel;
      const float* row_x = gradient_x_.ptr<float>(v);
      const float* row_y = gradient_y_.ptr<float>(v);
      const std::uint8_t* before = previous.ptr(area_.y + v) + area_.x;
      const std::uint8_t* after = current.ptr(area_.y + v) + area_.x;
      for (int u = 0; u < area_.width; ++u, ++i) {
        const float x = (static_cast<float>(area_.x + u) - pinhole_.centre.x) * pixel;
        const std::array p{x, y, 1.0F};
        const std::array g{row_x[u], row_y[u], -x * row_x[u] - y * row_y[u]};
        const float depth = dot(normal, p);
        const float flow = dot(travel, g);
        gains_(0, i) = depth * dot(acceleration, g);
        for (int k = 0; k < 3; ++k) {
          gains_(1 + k, i) = depth * g[k];
          gains_(4 + k, i) = flow * p[k];
        }
        residuals_[i] = static_cast<float>(after[u] - before[u]) - flow * depth;
      }
    }
    return gains_ * residuals_;
  }

 private:
  kernels::Pinhole pinhole_;
  cv::Rect area_;
  cv::Mat gradient_x_;
  cv::Mat gradient_y_;
  Eigen::Matrix<float, 7, Eigen::Dynamic> gains_;
  Eigen::VectorXf residuals_;
};

/// `without` masks instruction sets off.
void gain_products(benchmark::State& state, std::int64_t without) {
  constexpr int kCalls = 20;
  Footage footage(pipeline::Pattern::kLeaves, 0.1);
  hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() & ~without);
  const auto backend =
      pipeline::WorkingCamera(footage.calibration.camera, kWidth).make_backend(BackendChoice::kCpu);
  for (int frame = 0; frame < 2; ++frame)
    backend->prepare({footage.frames[frame].pixels.data(), {kWidth, kHeight}, kWidth});
  const std::vector<std::uint8_t> tiles(backend->layout().grid.count(), 1);
  const kernels::GainRequest request{
      kernels::Prediction::kLinear, {1, 0, -0.01, 0, 1, -0.002, 0, 0, 0.999}, 1, tiles};
  StoredGains stored(backend->layout());
  Triple normal{0.05F, 0.1F, 0.99F};
  benchmark::DoNotOptimize(normal);

  const auto repeated = [](auto work) {
    return [=] {
      return seconds_of([&] {
        for (int i = 0; i < kCalls; ++i) benchmark::DoNotOptimize(work());
      });
    };
  };
  compare(state, kCalls, repeated([&] { return backend->gain_products(request); }), repeated([&] {
            return stored.correct(footage.mat(0), footage.mat(1), normal, {0.01F, 0.002F, 0.001F},
                                  {1, 0.5F, 0.2F});
          }));
  state.SetLabel(backend->name());
  hwy::SetSupportedTargetsForTest(0);
}

void feature_front_end(const cv::Mat& previous, const cv::Mat& current) {
  std::vector<cv::Point2f> corners;
  std::vector<cv::Point2f> tracked;
  std::vector<std::uint8_t> found;
  cv::goodFeaturesToTrack(previous, corners, 150, 0.01, 10);
  cv::calcOpticalFlowPyrLK(previous, current, corners, tracked, found, cv::noArray());
  benchmark::DoNotOptimize(cv::findHomography(corners, tracked, cv::RANSAC));
}

/// Both sides are timed on the frames after the start-up.
void whole_frame(benchmark::State& state, pipeline::Pattern pattern) {
  constexpr std::size_t kFirstTimed = 60;
  Footage footage(pattern, 7);
  const auto ours = [&] {
    Estimator estimator(footage.calibration, {.backend = BackendChoice::kCpu});
    state.SetLabel(estimator.backend_name());
    auto sample = footage.imu.begin();
    Estimate estimate;
    double seconds = 0;
    for (std::size_t frame = 0; frame < footage.frames.size(); ++frame) {
      const double cost = seconds_of([&] {
        for (; sample->stamp <= footage.stamps[frame]; ++sample) estimator.add_imu(*sample);
        estimate = estimator.add_frame(footage.stamps[frame], footage.frames[frame].view());
      });
      if (frame < kFirstTimed) continue;
      seconds += cost;
      if (estimate.status != Status::kTracking) throw std::runtime_error("the estimator is not tracking");
    }
    return seconds;
  };
  const auto baseline = [&] {
    return seconds_of([&] {
      for (std::size_t frame = kFirstTimed; frame < footage.frames.size(); ++frame) {
        feature_front_end(footage.mat(frame - 1), footage.mat(frame));
      }
    });
  };
  compare(state, static_cast<double>(footage.frames.size() - kFirstTimed), ours, baseline);
}

// NOLINTBEGIN: the library's macros define globals.
BENCHMARK_CAPTURE(gain_products, best, 0)->Iterations(20)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(gain_products, without_avx512, HWY_AVX2 - 1)->Iterations(20)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_frame, smooth_ground, pipeline::Pattern::kMeadow)
    ->Iterations(3)
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(whole_frame, fine_ground, pipeline::Pattern::kGravel)
    ->Iterations(3)
    ->Unit(benchmark::kMillisecond);
// NOLINTEND

}  // namespace
}  // namespace nadir::bench

int main(int argc, char** argv) {
  cv::setNumThreads(1);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 1;
  benchmark::RunSpecifiedBenchmarks();
  return 0;
}
