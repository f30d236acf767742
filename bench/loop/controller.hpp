#pragma once

#include <optional>

#include "bench/loop/quadcopter.hpp"

namespace nadir::bench {

/// Stands in for an autopilot. It knows its attitude and rates, and has all else from the velocity that it is
/// given, whose integral is its position.
class Controller {
 public:
  /// `wanted` is a velocity in the world, and `measured` one in the body's axes. Without that it only stays
  /// level. `spool` goes from 0 to 1, and the rotors carry the weight only at 1.
  Throttles step(const Quadcopter::State& state, const Vector3& wanted,
                 const std::optional<Vector3>& measured, double spool, double seconds);

 private:
  Vector3 setpoint_ = Vector3::Zero();  // m/s
  Vector3 behind_ = Vector3::Zero();    // m
};

}  // namespace nadir::bench
