#pragma once

#include "nadir/calibration.hpp"

namespace nadir::observers {

/// What a filter allows for between two frames.
struct ProcessNoise {
  /// What lasts, and so is known better in hindsight.
  struct Sensors {
    ImuNoise imu;
    double gyroscope_gain = 0;  ///< sqrt(s); the density that grows with the rate, over the rate
    double real_share = 0;      ///< of the accelerometer's variance, what it is thought really to have
    double doubtful_share = 0;  ///< the sigma of that share
    double clipped_share = 0;   ///< of the accelerometer's samples
  };

  Sensors sensors;
  double jitter = 0;         ///< the sigma of the frame's stamp, s
  double knock = 0;          ///< the sigma of a shock that was too sharp for the samples, m/s
  double bias_variance = 0;  ///< of a step of the accelerometer's bias, (m/s^2)^2
};

}  // namespace nadir::observers
