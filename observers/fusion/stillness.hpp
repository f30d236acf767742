#pragma once

#include <optional>

#include "observers/inertial/imu_history.hpp"

namespace nadir::observers {

/// Recognises a vehicle at rest. Scale is unobservable there, yet it needs a velocity in order to arm.
class Stillness {
 public:
  struct Rest {
    // The IMU's means.
    Vector3 force;
    Vector3 rate;
    double force_sigma;     ///< m/s^2
    double rate_sigma;      ///< rad/s
    double velocity_sigma;  ///< m/s
    double wander = 0;      ///< m/s RMS; the velocity that the accelerometer's vibration adds up to
  };

  /// The image must have been still for this long.
  static constexpr Time kWindow = std::chrono::milliseconds(500);
  /// An image shows only the speed over the distance. Two sigmas of the velocity are the most that a scene
  /// this far away could hide, m.
  static constexpr double kFarScene = 140;
  /// The same for a vehicle that its autopilot says has landed.
  static constexpr double kLandedScene = 20;

  /// Returns false for a sample that is not later than the last.
  bool add(const LandedSample& sample);
  /// What the autopilot has last said, if that was of late.
  [[nodiscard]] std::optional<bool> is_landed(Time time) const;

  /// `shift` is how far the image has moved since the last call, in pixels. It is nothing unless most
  /// tiles had texture in two directions and moved together.
  void add(Time stamp, const std::optional<Vector<4>>& shift);

  /// `pixel` is a pixel's size in normalised units. `parts_move` if some of the image changes while the
  /// tiles stay, as the ground does beside a payload.
  [[nodiscard]] std::optional<Rest> rest(const ImuHistory& imu, double pixel, bool parts_move) const;

 private:
  struct Moment {
    Time stamp{};
    Vector<4> place = Vector<4>::Zero();
  };

  /// The least speed in pixels a second that the image keeps under, or nothing if it has not been still.
  [[nodiscard]] std::optional<double> flow_bound() const;

  Ring<Moment> moments_{256};
  bool is_still_ = false;
  double flow_ = 0;  // the peak of that bound, fading
  Ring<LandedSample> landed_{64};
};

}  // namespace nadir::observers
