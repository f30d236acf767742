#pragma once

#include "observers/filter/unscaled_filter.hpp"
#include "pipeline/estimator/rig/rig_log.hpp"
#include "pipeline/estimator/tracking/image_evidence.hpp"

namespace nadir::pipeline {

/// An IMU that tells nothing: its gyroscope reads zero, and is worth next to nothing.
class BlindImu {
 public:
  /// Between frames at 30 Hz, it allows a turn at about 1.5 rad/s.
  static constexpr ImuNoise kNoise{.gyroscope = 0.2};

  /// Gives `sink` the samples for the frame at `time`, s, and returns that frame's stamp.
  template <typename Sink>
  Time feed(double time, const Sink& sink) {
    using namespace std::chrono_literals;
    constexpr Time kSampleEvery = 10ms;
    const Time stamp = 10s + from_seconds(time);
    for (fed_ = std::max(fed_, stamp - 500ms); fed_ < stamp + kSampleEvery; fed_ += kSampleEvery)
      sink(ImuSample{fed_, Vector3::Zero(), -kGravity * Vector3::UnitZ()});
    return stamp;
  }

 private:
  Time fed_{};
};

/// The camera's pose by the estimator's own tiles, but with no IMU and no mount, so that both can be checked
/// against it. It touches no pixel.
class ImagePose {
 public:
  /// `time` must be later than the last.
  CameraMark step(double time, const ImageEvidence& evidence);

 private:
  BlindImu blind_;
  observers::ImuHistory imu_;
  std::optional<observers::UnscaledFilter> tracker_;
  int run_ = 0;
};

}  // namespace nadir::pipeline
