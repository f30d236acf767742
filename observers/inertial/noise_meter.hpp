#pragma once

#include "nadir/calibration.hpp"
#include "observers/inertial/imu_history.hpp"
#include "observers/inertial/white_noise.hpp"

namespace nadir::observers {

/// Measures an IMU's white noise in its means over several frames. A rotor's tones cancel in those, and an
/// autopilot's low-pass hides nothing from them.
class NoiseMeter {
 public:
  /// For each frame. The IMU must reach back to `time`.
  void measure(const ImuHistory& imu, Time time);
  /// `stated` with its densities raised to `share` of those that were measured.
  [[nodiscard]] ImuNoise at_least(ImuNoise stated, double share) const;

 private:
  /// Quick motion passes for noise in the longer means, and tones in the shorter, so the lesser counts.
  struct Scale {
    Time span;
    Time measured{};
    WhiteNoise rate;
    WhiteNoise force;
  };

  std::array<Scale, 2> scales_{{{std::chrono::milliseconds(40)}, {std::chrono::milliseconds(100)}}};
};

}  // namespace nadir::observers
