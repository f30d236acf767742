#pragma once

#include <array>

#include "observers/geometry.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

/// The white noise on a signal that is taken once a frame. Motion is smooth from frame to frame, so the third
/// difference is mostly noise.
class WhiteNoise {
 public:
  void add(const Vector3& value, double seconds);

  /// Of the quietest axis: a sensor's noise is on all three, and what a vehicle does is not.
  [[nodiscard]] double variance() const;
  [[nodiscard]] const Vector3& variances() const { return variances_; }

 private:
  std::array<Vector3, 3> last_{Vector3::Zero(), Vector3::Zero(), Vector3::Zero()};
  Vector3 variances_ = Vector3::Zero();
  double count_ = 0;
};

}  // namespace nadir::observers
