#pragma once

// The few magnitudes that the observers' tests and priors share, so that none has a number of its own.

#include "algebra/gates.hpp"
#include "observers/time.hpp"

namespace nadir::observers {

// Grades of a scale. Each bounds a relative sigma or error, or the logarithm of a ratio.
/// Good enough to fly by, and for the filter's second-order terms to hold.
inline constexpr double kSureScale = 0.1;
/// Good enough to start a filter from. Two sources that are this close agree.
inline constexpr double kFairScale = 0.15;
/// Further off, a filter is linearised too wrongly to be mended, and two sources contradict each other.
inline constexpr double kRoughScale = 0.3;
/// Beyond it the sigmas, being linearised, mean little.
inline constexpr double kLostScale = 0.5;

/// Of a view's squared innovation. A sound filter's mean is under 8, the directions that a plane shows.
inline constexpr double kViewGate = 25;

// What a drone's IMU may be off by, as sigmas.
inline constexpr double kAccelerometerBiasSigma = 0.15;  // m/s^2
inline constexpr double kGyroscopeBiasSigma = 0.05;      // rad/s
// What gains, vibration and the lens's errors leave, however well a bias seems to be known.
inline constexpr double kLeastAccelerationSigma = 0.05;  // m/s^2
inline constexpr double kLeastRateSigma = 0.003;         // rad/s
inline constexpr double kLeastOffsetSigma = 0.005;       // s; of a time offset in a filter's first seconds
/// rad/s/sqrt(s). Until there is a scale, it lets the gyroscope's bias leave a first guess that was
/// linearised wrongly.
inline constexpr double kEarlyBiasWalk = 0.002;
/// m/s^2. No bias explains a larger error of gravity.
inline constexpr double kGravityGate = 4 * kAccelerometerBiasSigma;

// Spans of time.
/// A rotor's vibration mostly cancels in a mean over it.
inline constexpr Time kVibrationSpan = std::chrono::milliseconds(5);
/// Motion changes little in it, and so a mean over it has less noise and as much signal.
inline constexpr double kSmoothSeconds = 0.04;
/// About as long as the filter remembers. A signal's swing is its departure from its mean over this.
inline constexpr double kSwingSeconds = 0.3;
/// Noise and texture are measured over it.
inline constexpr double kMemorySeconds = 1;
/// A sensor that has said nothing new for so long has stopped.
inline constexpr Time kLongestSilence = std::chrono::milliseconds(100);
/// An estimate that no image has corrected for so long is coasting.
inline constexpr Time kCoastingAfter = std::chrono::milliseconds(150);
/// s. Two estimates of the time offset that are further apart contradict each other.
inline constexpr double kOffsetGate = 0.02;
/// s. The IMU is fed this far ahead of the frames.
inline constexpr double kLargestTimeOffset = 0.3;
/// An aid's errors last, so it is used only this often.
inline constexpr Time kAidEvery = std::chrono::milliseconds(250);

/// So many tiles can fix a view or a plane, with some to spare. Their statistics need twice as many.
inline constexpr int kFewestTiles = 6;
/// Of the tiles. Among scattered depths, some plane always fits this share.
inline constexpr double kChanceShare = 0.2;
/// Of the tiles. No other hypothesis can beat one that has this share.
inline constexpr double kClearMajority = 0.7;
/// See Grain. With less, a move along the stripes is seen too poorly for a start, or to tell it from rest.
inline constexpr double kFairCrossShare = 0.13;

}  // namespace nadir::observers
