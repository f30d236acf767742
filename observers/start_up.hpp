#pragma once

#include <optional>

#include "observers/filter.hpp"
#include "observers/image_noise.hpp"
#include "observers/unscaled_path.hpp"

namespace nadir::observers {

/// Finds scale and gravity from any start. It tracks with the gyroscope and the images alone, and fits that
/// path to the accelerometer over a sliding window. It takes nothing from the metric filter.
class StartUp {
 public:
  /// The frame at `stamp` is the first keyframe. The IMU must reach back to it.
  StartUp(const Mount& mount, const ImuNoise& noise, const ImuHistory& imu, Time stamp);

  void predict(const ImuHistory& imu, Time stamp);
  void correct(const ViewMeasurement& measurement);
  void renew_keyframe(const PlaneChange& change);

  [[nodiscard]] const Filter& tracker() const { return tracker_; }
  /// Learned here, where no fault of the accelerometer can be blamed on the images.
  [[nodiscard]] double image_inflation() const { return image_noise_.inflation(); }

  /// A metric filter at the present frame, if the last seconds had enough acceleration to fit.
  /// Its world frame is the one nearest to `heading`'s.
  std::optional<Filter> make_filter(const Direction& heading);

 private:
  ImuNoise noise_;
  Filter tracker_;
  ImageNoise image_noise_;
  UnscaledPath path_;
};

}  // namespace nadir::observers
