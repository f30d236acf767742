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
  /// The velocity's sigma holds for scenes no farther than this, m.
  static constexpr double kLargestDistance = 10;

  /// `shift` is how far the image has moved since the last call, in pixels. It is nothing unless most
  /// tiles had texture in two directions and moved together.
  void add(Time stamp, const std::optional<Vector<4>>& shift);

  /// Makes the sigma hold as far as a plane that was seen, in metres.
  void saw_plane_at(double distance) { largest_distance_ = std::max(kLargestDistance, 2 * distance); }

  /// `pixel` is a pixel's size in normalised units.
  [[nodiscard]] std::optional<Rest> rest(const ImuHistory& imu, double pixel) const;

 private:
  struct Moment {
    Time stamp{};
    Vector<4> place = Vector<4>::Zero();
  };

  Ring<Moment> moments_{256};
  double largest_distance_ = kLargestDistance;
};

}  // namespace nadir::observers
