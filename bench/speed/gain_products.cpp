// The fused kernel against the observer's correction as its paper writes it, at 640x480.

#include <opencv2/imgproc.hpp>

#include "bench/speed/compare.hpp"
#include "kernels/power_sums.hpp"
#include "pipeline/estimator/engine/backend_choice.hpp"
#include "pipeline/offline/simulator/footage.hpp"

namespace nadir::bench {
namespace {

using kernels::Prediction;
using Triple = std::array<float, 3>;

float dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// Every buffer is allocated once. It has no moments.
class StoredGains {
 public:
  explicit StoredGains(const kernels::Layout& layout)
      : pinhole_(layout.pinhole),
        area_(layout.grid.left, layout.grid.top, layout.grid.columns * layout.grid.side,
              layout.grid.rows * layout.grid.side),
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

void gain_products(benchmark::State& state, Prediction prediction, bool without_avx512) {
  constexpr int kCalls = 20;
  const pipeline::Footage footage({.seconds = 0.1, .camera = pipeline::wide_camera(640, 480)});
  const InstructionSets sets(without_avx512);
  const auto backend =
      pipeline::make_backend({.backend = BackendChoice::kCpu}, {footage.calibration().camera, 640});
  for (int frame = 0; frame < 2; ++frame)
    backend->prepare({footage.image(frame).pixels.data(), {640, 480}, 640});
  // A frame's motion at 30 Hz: a shift of 5 pixels and a turn of 0.3 degrees.
  const kernels::GainRequest request{prediction, {1, -0.005, -0.01, 0.005, 1, -0.002, 0.003, 0.001, 0.999}};
  const cv::Matx33f warp(
      kernels::pixel_warp(request.current_from_previous, backend->layout().pinhole).m.data());
  const cv::Mat previous = mat_of(footage.image(0));
  const cv::Mat current = mat_of(footage.image(1));
  cv::Mat warped = current.clone();
  StoredGains stored(backend->layout());
  Triple normal{0.05F, 0.1F, 0.99F};
  benchmark::DoNotOptimize(normal);

  double ours = 0;
  double baseline = 0;
  while (state.KeepRunning()) {
    ours += seconds_of([&] {
      for (int i = 0; i < kCalls; ++i) benchmark::DoNotOptimize(backend->gain_products(request));
    });
    baseline += seconds_of([&] {
      for (int i = 0; i < kCalls; ++i) {
        if (prediction == Prediction::kWarped)
          cv::warpPerspective(current, warped, warp, current.size(), cv::INTER_LINEAR | cv::WARP_INVERSE_MAP);
        benchmark::DoNotOptimize(
            stored.correct(previous, warped, normal, {0.01F, 0.002F, 0.001F}, {1, 0.5F, 0.2F}));
      }
    });
  }
  const double calls = kCalls * static_cast<double>(state.iterations());
  report_ratio(state, ours / calls, baseline / calls);
  state.SetLabel(backend->name());
}

// NOLINTBEGIN: the library's macros define globals.
BENCHMARK_CAPTURE(gain_products, linear, Prediction::kLinear, false)
    ->Iterations(15)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(gain_products, linear_avx2, Prediction::kLinear, true)
    ->Iterations(15)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(gain_products, warped, Prediction::kWarped, false)
    ->Iterations(15)
    ->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(gain_products, warped_avx2, Prediction::kWarped, true)
    ->Iterations(15)
    ->Unit(benchmark::kSecond);
// NOLINTEND

}  // namespace
}  // namespace nadir::bench
