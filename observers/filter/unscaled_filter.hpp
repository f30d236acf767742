#pragma once

#include <optional>

#include "nadir/checkpoint.hpp"
#include "observers/filter/filter.hpp"
#include "observers/filter/image_noise.hpp"

namespace nadir::observers {

/// In the first keyframe's axes and units.
struct UnscaledPose {
  Quaternion path_from_camera = Quaternion::Identity();
  Vector3 centre = Vector3::Zero();
};

/// The solution without the accelerometer and the aids. It follows the images with the gyroscope alone, and
/// takes nothing from the metric filter. So it can measure the depths and the images' noise, and check the
/// other.
class UnscaledFilter {
 public:
  /// The frame at `stamp` is the first keyframe. The IMU must reach back to it.
  UnscaledFilter(const Mount& mount, const Timing& timing, const ImuHistory& imu, Time stamp,
                 const std::optional<Checkpoint>& learned = std::nullopt);

  /// Returns whether it is still sound.
  bool predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise);
  Filter::Correction correct(const ViewMeasurement& measurement);
  /// Only with a real gyroscope, since without one the lens cannot be told from the turns.
  void judge_suspects() {
    if (!is_astray()) filter_.judge_suspects();
  }
  void renew_keyframe(const Handover& handover);

  [[nodiscard]] const Filter& filter() const { return filter_; }
  /// Learned here, where no fault of the accelerometer can be blamed on the images.
  [[nodiscard]] double image_inflation() const { return image_noise_.inflation(); }
  /// See ImageNoise::misfit.
  [[nodiscard]] double misfit() const { return image_noise_.misfit(); }
  /// Whether the images contradict it far beyond what any camera's flaws explain.
  [[nodiscard]] bool is_astray() const;
  /// Whether they do not, and have texture in two directions.
  [[nodiscard]] bool follows_images() const;

  [[nodiscard]] UnscaledPose pose() const;
  /// To the plane, in the same units.
  [[nodiscard]] double distance() const { return unit_ * filter_.camera().distance_ratio; }

 private:
  Filter filter_;
  ImageNoise image_noise_;
  UnscaledPose key_;
  double unit_ = 1;         // the keyframe's distance
  double cross_share_ = 0;  // a running mean; see Grain
  double seen_seconds_ = 0;
};

}  // namespace nadir::observers
