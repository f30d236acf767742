#include "host/bench/measurement.hpp"

#include <algorithm>
#include <numeric>

#include "host/output/console.hpp"
#include "kernels/parity.hpp"
#include "pipeline/offline/timed_engine.hpp"

namespace nadir::host {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t kUsualStart = 45;  // frames
constexpr std::size_t kFewestTimed = 20;
constexpr Time kTimedFor = std::chrono::milliseconds(1500);

std::string difference_from_reference(const kernels::Layout& layout, const Settings& settings) {
  if (settings.backend == BackendChoice::kReference) return {};
  parallel::Workers workers(settings.threads);
  const auto make = [&](const kernels::Layout& shape, const kernels::Remap& remap) {
    return settings.backend == BackendChoice::kCuda ? kernels::make_cuda_backend(shape, remap)
                                                    : kernels::make_cpu_backend(shape, remap, workers);
  };
  return kernels::parity::difference_from_reference(make, {layout.input, layout.bin});
}

/// docs/performance.md derives these, for gain products over a quarter of the tiles.
double bytes_per_frame(const kernels::Layout& layout, BackendChoice backend) {
  const double input = static_cast<double>(layout.input.width) * layout.input.height;
  const double working = static_cast<double>(layout.size().width) * layout.size().height;
  return (backend == BackendChoice::kCuda ? 5 : 1) * input +
         (backend == BackendChoice::kCpu ? 19.1 : 22.1) * working;
}

void fill_times(std::vector<double> times, const kernels::StageTimes& stages, Measurement& result) {
  std::ranges::sort(times);
  result.frames = static_cast<int>(times.size());
  result.mean = std::accumulate(times.begin(), times.end(), 0.0) / result.frames;
  result.median = times[times.size() / 2];
  result.slow = times[times.size() * 99 / 100];
  result.prepare = to_seconds(stages.prepare) / result.frames;
  result.align = to_seconds(stages.align) / result.frames;
  result.gain_products = to_seconds(stages.gain_products) / result.frames;
}

}  // namespace

pipeline::Scene bench_scene(int width, int height) {
  return {.height = 1,
          .reach = 0.12,
          .period = 1.6,
          .gusts = 0,
          .seconds = 50,
          .pattern = pipeline::Pattern::kLeaves,
          .ground_scale = 0,
          .camera = pipeline::wide_camera(width, height),
          .camera_hz = 20};
}

Measurement measure(const pipeline::Footage& footage, const Settings& settings, Time patience) {
  const auto deadline = Clock::now() + patience;
  pipeline::WatchedEngine engine(footage.calibration(), settings);
  const kernels::Backend& backend = engine.engine.backend();
  const kernels::Layout& layout = backend.layout();
  Measurement result{backend.name(), layout.input.width, layout.input.height, layout.size().width,
                     layout.size().height};
  result.bytes = bytes_per_frame(layout, settings.backend);
  const auto skip = [&](std::string why) {
    result.skipped = std::move(why);
    return result;
  };
  constexpr auto kTooSlow = "too slow to be timed within the minute";
  if (Clock::now() > deadline) return skip(kTooSlow);
  if (const std::string difference = difference_from_reference(layout, settings); !difference.empty()) {
    result.differs = true;
    return skip("DIFFERS FROM THE REFERENCE: " + difference);
  }

  std::size_t frame = 0;
  std::vector<double> times;
  const auto step = [&] {
    const auto start = Clock::now();
    const Status status = feed(engine, footage, frame++).status;
    times.push_back(to_seconds(Clock::now() - start));
    return status;
  };
  const auto started = Clock::now();
  while (step() != Status::kTracking) {
    throw_if_interrupted();
    if (frame == footage.size() / 2) return skip("the estimator did not start");
    const auto needed = (Clock::now() - started) / frame * (std::max(kUsualStart, frame) + kFewestTimed);
    if (frame >= 3 && started + needed > deadline) return skip(kTooSlow);
  }

  const std::size_t fewest = frame + kFewestTimed;
  const auto end = std::min(Clock::now() + kTimedFor, deadline);
  while (frame < footage.size() && (Clock::now() < end || frame < fewest)) {
    if (!is_usable(step())) return skip("the estimator lost track");
  }
  fill_times(times, backend.times(), result);
  return result;
}

}  // namespace nadir::host
