// A dense frame against the front end of a feature-based estimator.

#include <algorithm>

#include "bench/speed/front_end.hpp"
#include "pipeline/offline/timed_engine.hpp"

namespace nadir::bench {
namespace {

using pipeline::Footage;

constexpr std::size_t kFirstTimed = 60;
constexpr std::size_t kFramesPerTurn = 10;

/// An estimator that has started, and is timed some frames at a time.
class Runner {
 public:
  Runner(const Footage& footage, int working_width, int threads)
      : footage_(&footage),
        engine_(footage.calibration(),
                {.backend = BackendChoice::kCpu, .working_width = working_width, .threads = threads}) {
    for (; frame_ < kFirstTimed; ++frame_) feed(engine_, footage, frame_);
  }

  void take_turn(std::vector<double>& times) {
    for (std::size_t i = 0; i < kFramesPerTurn; ++i, ++frame_) {
      const Time before = kernel_time();
      times.push_back(seconds_of([&] { last_ = feed(engine_, *footage_, frame_); }));
      rests_.push_back(times.back() - to_seconds(kernel_time() - before));
      if (!is_usable(last_.status)) throw std::runtime_error("the estimator has no estimate");
    }
  }
  [[nodiscard]] bool has_turn() const { return frame_ + kFramesPerTurn <= footage_->size(); }
  [[nodiscard]] std::size_t frame() const { return frame_; }
  [[nodiscard]] const Estimate& last() const { return last_; }
  [[nodiscard]] std::string backend() const { return engine_.engine.backend().name(); }

  /// The mean time outside the kernels, which a GPU would leave to the CPU, s.
  [[nodiscard]] double rest() const { return mean(rests_); }

 private:
  [[nodiscard]] Time kernel_time() const {
    const auto& [prepare, align, gain_products] = engine_.engine.backend().times();
    return prepare + align + gain_products;
  }

  const Footage* footage_;
  pipeline::WatchedEngine engine_;
  std::size_t frame_ = 0;
  Estimate last_;
  std::vector<double> rests_;
};

const Footage& dense_footage() {
  static const Footage footage(
      {.seconds = 4, .ground_scale = 0, .camera = pipeline::wide_camera(1920, 1080)});
  return footage;
}

void dense_1080p(benchmark::State& state, bool without_avx512) {
  const Footage& footage = dense_footage();
  const InstructionSets sets(without_avx512);
  std::vector<double> one;
  std::vector<double> two;
  std::vector<double> small;
  std::vector<double> baseline;
  double rest = 0;
  double usual_rest = 0;
  while (state.KeepRunning()) {
    Runner alone(footage, 1920, 1);
    Runner paired(footage, 1920, 2);
    Runner usual(footage, Settings().working_width, 1);
    state.SetLabel(alone.backend());
    while (alone.has_turn()) {
      alone.take_turn(one);
      paired.take_turn(two);
      usual.take_turn(small);
      for (std::size_t back = 3; back > 0; --back)
        baseline.push_back(time_front_end(footage, alone.frame() - back));
    }
    rest = alone.rest();
    usual_rest = usual.rest();
    if (alone.last().velocity != paired.last().velocity)
      throw std::runtime_error("two threads give another estimate");
  }
  report_ratio(state, mean(one), mean(baseline));
  state.counters["p99_over_median"] = slow_over_median(one);
  state.counters["rest_us"] = 1e6 * rest;
  state.counters["rest_over_default"] = rest / usual_rest;
  state.counters["two_threads_gain"] = mean(one) / mean(two);
}

// NOLINTBEGIN: the library's macros define globals.
BENCHMARK_CAPTURE(dense_1080p, best, false)->Iterations(2)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(dense_1080p, avx2, true)->Iterations(1)->Unit(benchmark::kSecond);
// NOLINTEND

}  // namespace
}  // namespace nadir::bench
