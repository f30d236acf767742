#pragma once

#include <array>

#include "observers/geometry.hpp"
#include "pipeline/offline/simulator/speed_changes.hpp"

namespace nadir::pipeline {

/// The true motion: smooth in time, and tilted so that the thrust gives the acceleration.
/// The world's z is up, and the body is forward, left, up. Times are seconds from the start.
class Multirotor {
 public:
  explicit Multirotor(Scene scene);

  [[nodiscard]] Vector3 position(double time) const { return place(time).head<3>(); }
  [[nodiscard]] Vector3 velocity(double time) const;
  [[nodiscard]] Quaternion world_from_body(double time) const;
  /// What a perfect IMU reads; the stamp is left at zero.
  [[nodiscard]] ImuSample imu(double time) const;

 private:
  struct Wave {
    Vector<4> amplitude;
    Vector<4> frequency;  // rad/s
    Vector<4> phase;
  };

  /// Position and heading.
  [[nodiscard]] Vector<4> place(double time) const;
  [[nodiscard]] Vector3 thrust(double time) const;

  Scene scene_;
  SpeedChanges legs_;
  std::array<Wave, 5> gusts_{};
};

}  // namespace nadir::pipeline
