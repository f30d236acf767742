#pragma once

#include "host/output/airframe.hpp"

namespace nadir::host::mavlink {

/// Gives the range on the ground and just after take-off, where there is no scale yet, from the camera's
/// height when landed. An autopilot on optical flow neither arms nor takes off without one.
class GroundReference {
 public:
  /// m; 0 if it is not known.
  explicit GroundReference(double landed_height) : landed_height_(landed_height) {}

  /// For each state in turn. Only a disarmed vehicle is known to be on the ground, since a calm hover can
  /// look like rest.
  [[nodiscard]] AirframeState with_range(AirframeState state, bool is_disarmed);

 private:
  double landed_height_;
  double ground_ = kUnknown;  // in the state's frame, m
  Time rested_{};
  int resets_ = 0;
};

}  // namespace nadir::host::mavlink
