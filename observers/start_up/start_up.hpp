#pragma once

#include <optional>

#include "nadir/checkpoint.hpp"
#include "observers/filter/filter.hpp"
#include "observers/filter/image_noise.hpp"
#include "observers/start_up/track_log.hpp"
#include "observers/start_up/unscaled_path.hpp"

namespace nadir::observers {

struct UnscaledPose {
  Quaternion path_from_camera = Quaternion::Identity();
  Vector3 centre = Vector3::Zero();
};

/// Finds scale and gravity from any start. It tracks with the gyroscope and the images alone, and fits that
/// path to the accelerometer over a sliding window. It takes nothing from the metric filter.
class StartUp {
 public:
  /// The frame at `stamp` is the first keyframe. The IMU must reach back to it.
  StartUp(const Mount& mount, const ImuNoise& noise, const Timing& timing, const ImuHistory& imu, Time stamp,
          const std::optional<Checkpoint>& learned = std::nullopt);

  /// `jitter` is the sigma of the stamp, s.
  void predict(const ImuHistory& imu, Time stamp, double jitter);
  Filter::Correction correct(const ViewMeasurement& measurement);
  void set_gyroscope_inflation(double inflation) {
    gyroscope_inflation_ = inflation;
    tracker_.set_inflations(inflation, 1);
  }
  void set_white_noise(const ImuNoise& noise) {
    noise_ = noise;
    tracker_.set_white_noise(noise);
  }
  void renew_keyframe(const Handover& handover);

  [[nodiscard]] const Filter& tracker() const { return tracker_; }
  /// Learned here, where no fault of the accelerometer can be blamed on the images.
  [[nodiscard]] double image_inflation() const { return image_noise_.inflation(); }
  /// Whether the images contradict the tracker far beyond what any camera's flaws explain.
  [[nodiscard]] bool is_astray() const;
  /// Whether they do not, and have texture in two directions.
  [[nodiscard]] bool follows_images() const;

  /// The camera in the first keyframe's axes and units.
  [[nodiscard]] UnscaledPose pose() const;

  /// The keyframe's distance to the plane, in the same units.
  [[nodiscard]] double unit() const { return path_.unit(); }
  /// The present one.
  [[nodiscard]] double distance() const { return path_.unit() * tracker_.camera().distance_ratio; }

  /// A guess that needs no acceleration, when the plane is known to be that many metres away.
  std::optional<MetricGuess> guess_at(double metres);
  /// Fits the last seconds to the accelerometer.
  void refit();
  /// The fit made at this frame, if there was one and the acceleration was enough for it.
  [[nodiscard]] std::optional<MetricGuess> guess() const;
  /// The same, however doubtful.
  [[nodiscard]] const std::optional<MetricGuess>& rough_guess() const { return guess_; }
  /// A metric filter at the present frame, which has flown the last seconds again if that went well. Its
  /// world frame is the one nearest to `heading`'s, in the body's axes.
  [[nodiscard]] Filter make_filter(const MetricGuess& guess, const Direction& heading,
                                   const ImuHistory& imu) const;

 private:
  /// From a tracker, and a guess for the same moment.
  [[nodiscard]] Filter with_scale(const Filter& tracker, const MetricGuess& guess, const Direction& heading,
                                  double gravity_sigma) const;
  [[nodiscard]] std::optional<Filter> replayed(const MetricGuess& guess, const Direction& heading,
                                               const ImuHistory& imu) const;

  ImuNoise noise_;
  Filter tracker_;
  ImageNoise image_noise_;
  UnscaledPath path_;
  TrackLog log_;
  UnscaledPose key_;
  double gyroscope_inflation_ = 1;
  double cross_share_ = 0;  // a running mean; see Grain
  std::optional<MetricGuess> guess_;
};

}  // namespace nadir::observers
