#pragma once

#include <optional>

#include "observers/imu_history.hpp"

namespace nadir::observers {

/// Recognises a vehicle at rest. Scale is unobservable there, yet it needs a velocity in order to arm.
class Stillness {
 public:
  struct Rest {
    Vector3 up;             ///< body axes
    double velocity_sigma;  ///< m/s
  };

  /// The velocity's sigma holds for scenes no farther than this, m.
  static constexpr double kLargestDistance = 10;

  /// `shift` is how far the image has moved since the last call, in pixels. It is nothing unless most
  /// tiles had texture in two directions and moved together.
  void add(Time stamp, const std::optional<Vector<4>>& shift);

  /// `pixel` is a pixel's size in normalised units.
  [[nodiscard]] std::optional<Rest> rest(const ImuHistory& imu, double pixel) const;

 private:
  struct Moment {
    Time stamp{};
    Vector<4> place = Vector<4>::Zero();
  };

  Ring<Moment> moments_{256};
};

}  // namespace nadir::observers
