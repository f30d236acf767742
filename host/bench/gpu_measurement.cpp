#include "host/bench/gpu_measurement.hpp"

#include <future>
#include <latch>

#include "host/output/console.hpp"
#include "pipeline/offline/source/cpu_time.hpp"
#include "pipeline/offline/timed_engine.hpp"

namespace nadir::host {
namespace {

using std::chrono::steady_clock;

/// The footage on the device, in so many copies that a frame has left the cache before it is used again.
class DeviceFootage {
 public:
  DeviceFootage(const pipeline::Footage& footage, std::size_t cache_bytes) : footage_(&footage) {
    std::vector<std::uint8_t> lap;
    for (std::size_t frame = 0; frame < footage.lap(); ++frame)
      lap.insert(lap.end(), footage.image(frame).pixels.begin(), footage.image(frame).pixels.end());
    while (laps_.size() * lap.size() <= 2 * cache_bytes) laps_.push_back(kernels::copy_to_gpu(lap));
  }

  [[nodiscard]] pipeline::Frame frame(std::size_t index, std::size_t stream) const {
    const GreyImage& image = footage_->image(index);
    const std::uint8_t* lap = laps_[(index / footage_->lap() + stream) % laps_.size()].get();
    GreyView view = image.view();
    view.pixels = lap + index % footage_->lap() * image.pixels.size();
    return {.pixels = view, .is_on_device = true};
  }

 private:
  const pipeline::Footage* footage_;
  std::vector<std::shared_ptr<const std::uint8_t>> laps_;
};

/// One camera's estimator, which is tracking once it is made. Each begins at another frame of the lap.
class CameraStream {
 public:
  CameraStream(const pipeline::Footage& footage, const Settings& settings, std::size_t number)
      : footage_(&footage),
        engine_(footage.calibration(), settings),
        number_(number),
        next_(number % footage.lap()) {
    while (step(nullptr) != Status::kTracking) {
      if (next_ > footage.size() / 4) throw std::runtime_error("the estimator did not start");
    }
  }

  kernels::Backend& backend() { return engine_.engine.backend(); }

  /// From the host's frames if `on_device` is null.
  void track(const DeviceFootage* on_device) {
    if (!is_usable(step(on_device))) throw std::runtime_error("the estimator lost track");
  }

 private:
  Status step(const DeviceFootage* on_device) {
    throw_if_interrupted();
    const std::size_t frame = next_++;
    const Estimate estimate =
        feed(engine_, *footage_, frame,
             on_device != nullptr ? std::optional(on_device->frame(frame, number_)) : std::nullopt);
    if (!backend().warning().empty()) throw std::runtime_error(backend().warning());
    return estimate.status;
  }

  const pipeline::Footage* footage_;
  pipeline::WatchedEngine engine_;
  std::size_t number_;
  std::size_t next_;
};

using CameraStreams = std::vector<std::unique_ptr<CameraStream>>;

void add_streams(CameraStreams& streams, std::size_t count, const pipeline::Footage& footage,
                 const Settings& settings) {
  std::vector<std::future<std::unique_ptr<CameraStream>>> starting;
  for (std::size_t number = streams.size(); number < count; ++number) {
    starting.push_back(std::async(std::launch::async, [&, number] {
      return std::make_unique<CameraStream>(footage, settings, number);
    }));
  }
  for (auto& stream : starting) streams.push_back(stream.get());
}

Throughput::Rate rate_of(const CameraStreams& streams, const DeviceFootage* on_device,
                         std::size_t most_frames) {
  constexpr Time kLongestRun = std::chrono::milliseconds(400);
  std::latch ready(std::ssize(streams) + 1);
  std::vector<std::future<std::size_t>> running;
  for (const auto& stream : streams) {
    running.push_back(std::async(std::launch::async, [&] {
      ready.arrive_and_wait();
      std::size_t frames = 0;
      for (const auto end = steady_clock::now() + kLongestRun;
           frames == 0 || (frames < most_frames && steady_clock::now() < end); ++frames)
        stream->track(on_device);
      return frames;
    }));
  }
  const Time cpu_before = pipeline::cpu_time();
  const auto start = steady_clock::now();
  ready.count_down();
  double frames = 0;
  for (auto& stream : running) frames += static_cast<double>(stream.get());
  return {frames / to_seconds(steady_clock::now() - start),
          to_seconds(pipeline::cpu_time() - cpu_before) / frames};
}

/// The streams take turns on one thread. So each has the GPU to itself, and finds the cache filled by others.
kernels::GpuCosts costs_of(const CameraStreams& streams, const DeviceFootage* on_device, std::size_t rounds) {
  kernels::GpuCosts costs;
  for (const auto& stream : streams) stream->backend().time_gpu_stages(&costs);
  for (std::size_t round = 0; round < rounds; ++round) {
    for (const auto& stream : streams) stream->track(on_device);
  }
  for (const auto& stream : streams) stream->backend().time_gpu_stages(nullptr);
  return costs.over(static_cast<double>(rounds * streams.size()));
}

}  // namespace

GpuMeasurement measure_on_gpu(const pipeline::Footage& footage, const Settings& settings,
                              const kernels::GpuFacts& gpu, Time patience, std::span<const int> counts) {
  constexpr std::size_t kCostRounds = 4;      // some of the work comes in every fourth frame
  constexpr std::size_t kBytesPerPixel = 24;  // a little more than a dense stream holds
  const auto deadline = steady_clock::now() + patience;
  const DeviceFootage on_device(footage, gpu.cache_bytes);
  // The least that any stream has left after its start, shared between the runs.
  const std::size_t frames_per_run = (footage.size() * 3 / 4 - 1 - 2 * kCostRounds) / (2 * counts.size());
  GpuMeasurement result;
  CameraStreams streams;
  for (const int count : counts) {
    // A Jetson's GPU takes the memory of its other programs.
    if (count * kBytesPerPixel * footage.image(0).pixels.size() > gpu.free_bytes / 2)
      result.cut_short = "they would take over half of the free memory";
    if (steady_clock::now() > deadline) result.cut_short = "they would take too long";
    if (!streams.empty() && !result.cut_short.empty()) break;
    result.cut_short.clear();
    add_streams(streams, count, footage, settings);
    result.throughputs.push_back(
        {count, rate_of(streams, nullptr, frames_per_run), rate_of(streams, &on_device, frames_per_run)});
  }
  result.costs = costs_of(streams, &on_device, kCostRounds);
  result.costs[kernels::GpuStage::kUpload] =
      costs_of(streams, nullptr, kCostRounds)[kernels::GpuStage::kUpload];
  return result;
}

double bandwidth_share(std::size_t stage, const kernels::GpuStageCost& cost, const kernels::GpuFacts& gpu) {
  const bool is_upload = stage == static_cast<std::size_t>(kernels::GpuStage::kUpload);
  return cost.bytes > 0 ? cost.bytes / cost.seconds / (is_upload ? gpu.upload_bandwidth : gpu.copy_bandwidth)
                        : kUnknown;
}

}  // namespace nadir::host
