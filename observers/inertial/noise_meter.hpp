#pragma once

#include "nadir/calibration.hpp"
#include "observers/inertial/imu_history.hpp"
#include "observers/inertial/white_noise.hpp"

namespace nadir::observers {

/// Measures an IMU's white noise in its means. A rotor's tones cancel in the longer ones, and an autopilot's
/// low-pass hides nothing from them.
class NoiseMeter {
 public:
  static constexpr double kMostHidden = 6;

  /// For each frame. The IMU must reach back to `time`.
  void measure(const ImuHistory& imu, Time time);
  /// `stated` with its densities raised to those that were measured, if a low-pass has lessened the variance
  /// of
  /// the shortest means by the factor `hidden`.
  [[nodiscard]] ImuNoise at_least(ImuNoise stated, double hidden = kMostHidden) const;

 private:
  /// Quick motion passes for noise in the longer means, and tones in the shorter, so the least counts.
  struct Scale {
    Time span;
    Time measured{};
    WhiteNoise rate;
    WhiteNoise force;
  };

  std::array<Scale, 3> scales_{
      {{std::chrono::milliseconds(10)}, {std::chrono::milliseconds(40)}, {std::chrono::milliseconds(100)}}};
};

}  // namespace nadir::observers
