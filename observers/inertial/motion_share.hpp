#pragma once

#include "observers/inertial/white_noise.hpp"

namespace nadir::observers {

/// How much of a signal's swing is motion and not noise, from 0 to 1.
class MotionShare {
 public:
  /// For each frame's value.
  double next(const Vector3& value, double seconds);

 private:
  WhiteNoise noise_;
  Vector3 mean_ = Vector3::Zero();
  double power_ = 0;
  double age_ = 0;  // s
};

}  // namespace nadir::observers
