#include "bench/flight.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <iostream>
#include <thread>

#include "pipeline/replay.hpp"
#include "pipeline/simulator/simulator.hpp"

namespace nadir::bench {

Outcome fly(const pipeline::Scene& scene, const Settings& settings) {
  pipeline::Simulator simulator(scene);
  Estimator estimator(simulator.calibration(), settings);
  Outcome outcome;
  int settled_frames = 0;
  pipeline::replay(simulator, estimator, 1, [&](const pipeline::ReplayedFrame& frame) {
    const Time elapsed = frame.estimate.stamp - simulator.stamp(0);
    if (frame.estimate.status == Status::kTracking && std::isnan(outcome.first_tracking)) {
      outcome.first_tracking = to_seconds(elapsed);
    }
    outcome.resets = frame.estimate.resets;
    outcome.whole.add(frame.estimate, frame.truth.value());
    if (elapsed < kSettled + from_seconds(scene.rest)) return;
    outcome.settled.add(frame.estimate, frame.truth.value());
    ++settled_frames;
  });
  outcome.usable_share = static_cast<double>(outcome.settled.rows()) / settled_frames;
  return outcome;
}

void in_parallel(int count, const std::function<void(int)>& job) {
  std::atomic<int> next = 0;
  std::vector<std::future<void>> workers(std::max(std::thread::hardware_concurrency(), 1U));
  for (std::future<void>& worker : workers) {
    worker = std::async(std::launch::async, [&] {
      for (int index = next++; index < count; index = next++) job(index);
    });
  }
  for (std::future<void>& worker : workers) worker.get();
}

double percentile(std::vector<double> values, double share) {
  std::ranges::replace_if(values, [](double value) { return std::isnan(value); }, HUGE_VAL);
  std::ranges::sort(values);
  return values[std::lround(share * static_cast<double>(values.size() - 1))];
}

int run_study(int (*study)(int, const char* const*), int argc, const char* const* argv) noexcept {
  try {
    return study(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}

}  // namespace nadir::bench
