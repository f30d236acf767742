#include "pipeline/live/camera/camera.hpp"

#include <fmt/core.h>

#include "nadir/types.hpp"
#include "pipeline/estimator/camera/frozen_frames.hpp"
#include "pipeline/io/media/grey_converter.hpp"
#include "pipeline/io/media/nvmm.hpp"
#include "pipeline/live/camera/camera_pipeline.hpp"
#include "pipeline/live/camera/frame_clock.hpp"
#include "pipeline/live/clock.hpp"

namespace nadir::pipeline {
namespace {

using namespace std::chrono_literals;

constexpr Time kLongestStart = 10s;  // Argus and RTSP take seconds
constexpr Time kLongestStall = 1s;
constexpr Time kBeforeReopening = 300ms;
constexpr int kMostArgusFailures = 4;

class CameraSession {
 public:
  CameraSession(Inbox& inbox, Telemetry& telemetry)
      : inbox_(&inbox), telemetry_(&telemetry), converter_(inbox.takes_device_frames) {}

  [[nodiscard]] bool has_delivered() const { return has_delivered_; }

  /// Returns when the camera fails, which is told before its shutdown can hang, or when asked to stop.
  void run(const std::string& description, const std::stop_token& stop) {
    std::optional<CameraPipeline> pipeline;
    try {
      pipeline.emplace(description).play();
      stream(*pipeline, stop);
    } catch (const std::runtime_error& error) {
      telemetry_->counters.add(Counter::kCameraReopenings);
      telemetry_->warn(fmt::format("reopening the camera: {}", error.what()));
    }
  }

 private:
  void stream(CameraPipeline& pipeline, const std::stop_token& stop) {
    Time deadline = monotonic_now() + kLongestStart;
    while (!stop.stop_requested()) {
      const std::optional<CameraPipeline::Delivery> delivery = pipeline.pull(100ms);
      const Time now = monotonic_now();
      telemetry_->camera_pulse = now;
      if (delivery && deliver(*delivery)) deadline = now + kLongestStall;
      if (now > deadline)
        throw std::runtime_error(is_frozen_ ? "it repeats one image" : "no usable frames arrive");
    }
  }

  /// Whether it was a sign of life.
  bool deliver(const CameraPipeline::Delivery& delivery) {
    Counters& counters = telemetry_->counters;
    counters.add(Counter::kFramesReceived, 1 + delivery.skipped);
    counters.add(Counter::kFramesDropped, delivery.skipped);
    const std::optional<Time> stamp = stamp_of(delivery);
    std::unique_ptr<HeldImage> image;
    if (!inbox_->takes_device_frames) converter_.stay_on_host();
    try {
      if (stamp) image = converter_.convert(*delivery.sample);
    } catch (const InputError& error) {
      telemetry_->warn(fmt::format("a frame is refused: {}", error.what()));
    }
    if (!stamp || !image) {
      counters.add(Counter::kFramesRefused);
      return false;
    }
    if (!std::exchange(has_delivered_, true)) {
      const GreyView view = image->frame().pixels;
      telemetry_->inform(fmt::format("the camera delivers {}x{}", view.width, view.height));
    }
    if (!converter_.fallback().empty() && !std::exchange(has_told_of_copies_, true))
      telemetry_->warn("the frames will be copied through the CPU, since " + converter_.fallback());
    is_frozen_ = frozen_.repeats(image->probe()) && !frozen_.is_blank();
    inbox_->add_frame({*stamp, delivery.arrival, std::move(image)});
    return !is_frozen_;
  }

  std::optional<Time> stamp_of(const CameraPipeline::Delivery& delivery) {
    const bool was_foreign = clock_.is_foreign();
    const int restarts = clock_.restarts();
    const std::optional<Time> stamp = clock_.to_local(delivery.stamp, delivery.arrival);
    telemetry_->counters.add(Counter::kClockRestarts, clock_.restarts() - restarts);
    if (clock_.is_foreign() && !was_foreign) {
      telemetry_->warn(
          fmt::format("the camera's stamps are on a foreign clock, {:+.1f} s from ours, and are mapped to it",
                      to_seconds(delivery.stamp - delivery.arrival)));
    }
    return stamp;
  }

  Inbox* inbox_;
  Telemetry* telemetry_;
  GreyConverter converter_;
  FrameClock clock_;
  FrozenFrames frozen_;
  bool is_frozen_ = false;
  bool has_delivered_ = false;
  bool has_told_of_copies_ = false;
};

}  // namespace

std::jthread start_camera(const CameraDescription& description, Inbox& inbox, Telemetry& telemetry) {
  const CameraPipeline checked(description.source);
  return telemetry.start_thread("camera", [=, &inbox, &telemetry](const std::stop_token& stop) {
    // That element connects to its daemon once in a process's life, so only a new process finds a new daemon.
    const bool is_argus = description.source.find("nvarguscamerasrc") != std::string::npos;
    bool copies = description.without_copy.empty();
    if (is_argus && !can_map_nvmm())
      telemetry.warn(
          "the frames will be copied out of NVMM, since this build lacks JetPack's multimedia API");
    int failures = 0;  // in a row
    do {
      if (is_argus && failures == kMostArgusFailures)
        throw std::runtime_error(
            "the CSI camera does not come back; check nvargus-daemon, and start Nadir again");
      telemetry.camera_pulse = monotonic_now();
      CameraSession session(inbox, telemetry);
      session.run(copies ? description.source : description.without_copy, stop);
      failures = session.has_delivered() ? 0 : failures + 1;
      if (failures > 0 && !stop.stop_requested() && !std::exchange(copies, true))
        telemetry.warn("the frames will be copied out of NVMM");
    } while (rest_for(kBeforeReopening, stop));
  });
}

}  // namespace nadir::pipeline
