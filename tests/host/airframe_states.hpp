#pragma once

#include <numbers>

#include "host/output/airframe.hpp"
#include "observers/geometry.hpp"

namespace nadir::test {

inline constexpr double kQuarter = std::numbers::pi / 2;

inline Quaternion heading(double angle) { return rotation_from_angles({0, 0, angle}); }

inline host::AirframeState state_at(Time stamp, Status status = Status::kTracking) {
  return {.stamp = stamp,
          .status = status,
          .position = {3, 4, -2},
          .local_from_airframe = heading(0.3),
          .velocity = {1, 0, 0},
          .velocity_sigma = Vector3::Constant(0.1),
          .rate = Vector3::Zero(),
          .tilt_sigma = 0.01,
          .camera = Vector3::Zero(),
          .range = 2,
          .range_sigma = 0.02,
          .doubt = 0.25};
}

}  // namespace nadir::test
