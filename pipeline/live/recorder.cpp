#include "pipeline/live/recorder.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include "nadir/types.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestBacklog = 1s;
constexpr std::size_t kLargestBacklog = 64 << 20;  // bytes
constexpr Time kBehindAfter = 50ms;

}  // namespace

Recorder::Recorder(std::filesystem::path folder, Telemetry& telemetry)
    : folder_(std::move(folder)), telemetry_(&telemetry) {
  std::error_code error;
  std::filesystem::create_directories(folder_, error);
  if (!error && access(folder_.c_str(), W_OK | X_OK) != 0) error.assign(errno, std::generic_category());
  has_stopped_ = error == std::errc::no_space_on_device || error == std::errc::read_only_file_system ||
                 error == std::errc::io_error;
  if (has_stopped_)
    telemetry.warn(fmt::format("nothing is recorded: {}: {}", folder_.string(), error.message()));
  if (error && !has_stopped_)
    throw InputError(fmt::format("{}: cannot record there: {}", folder_.string(), error.message()));
  thread_ = telemetry.start_thread("recorder", [this](const std::stop_token& stop) { run(stop); });
}

void Recorder::begin(const Calibration& calibration, const LiveNote& note) {
  queue({0, [this, calibration, note](bool) {
           take_.reset();
           early_samples_.clear();
           begun_.emplace(calibration, note);
         }});
}

void Recorder::add_samples(const Samples& samples) {
  queue({0,
         [this, samples](bool) { take_ ? take_->add_samples(samples) : early_samples_.push_back(samples); }});
}

void Recorder::add_frame(const HeldImage& image, const Estimate& estimate) {
  if (has_stopped_) {
    telemetry_->counters.add(Counter::kFramesUnrecorded);
    return;
  }
  GreyImage copy = image.copy();
  const std::size_t bytes = copy.pixels.size();
  queue({bytes, [this, copy = std::move(copy), estimate](bool is_behind) {
           check_reserve();
           if (!take_) {
             take_.emplace(folder_, begun_.value().first, begun_->second);
             telemetry_->inform("recording to " + take_->folder().string());
             for (const Samples& samples : std::exchange(early_samples_, {})) take_->add_samples(samples);
           }
           take_->add_frame(copy, estimate, !is_behind);
           telemetry_->counters.add(Counter::kFramesRecorded);
         }});
}

void Recorder::check_reserve() const {
  constexpr std::uintmax_t kLargestReserve = 1'000'000'000;  // bytes
  const std::filesystem::space_info disk = std::filesystem::space(folder_);
  const std::uintmax_t reserve = std::min(kLargestReserve, disk.capacity / 10);
  if (disk.available < reserve)
    throw std::runtime_error(
        fmt::format("the disk is down to its reserve of {:.4g} MB", static_cast<double>(reserve) / 1e6));
}

void Recorder::queue(Job job) {
  job.queued = monotonic_now();
  const std::scoped_lock lock(mutex_);
  if (has_stopped_) return;
  const bool is_full = !jobs_.empty() && (queued_bytes_ + job.image_bytes > kLargestBacklog ||
                                          job.queued - jobs_.front().queued > kLongestBacklog);
  queued_bytes_ += job.image_bytes;
  jobs_.push_back(std::move(job));
  is_full ? give_up("the disk is too slow") : changed_.notify_one();
}

void Recorder::run(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  while (changed_.wait(lock, stop, [&] { return !jobs_.empty(); })) {
    const Job job = std::move(jobs_.front());
    jobs_.pop_front();
    queued_bytes_ -= job.image_bytes;
    lock.unlock();
    std::string failure;
    try {
      job.write(stop.stop_requested() || monotonic_now() - job.queued > kBehindAfter);
    } catch (const std::exception& error) {
      failure = error.what();
    }
    lock.lock();
    if (!failure.empty()) give_up(failure);
  }
}

void Recorder::give_up(const std::string& reason) {
  has_stopped_ = true;
  telemetry_->counters.add(Counter::kFramesUnrecorded,
                           std::ranges::count_if(jobs_, [](const Job& job) { return job.image_bytes > 0; }));
  jobs_.clear();
  telemetry_->warn(telemetry_->counters[Counter::kFramesRecorded] == 0
                       ? "nothing is recorded: " + reason
                       : fmt::format("the recording has stopped: {}. What was written is whole", reason));
}

}  // namespace nadir::pipeline
