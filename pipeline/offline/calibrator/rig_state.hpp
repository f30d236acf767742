#pragma once

// All that a calibration solves for.

#include <span>
#include <vector>

#include "observers/sensors.hpp"

namespace nadir::pipeline {

/// Where each of the rig's errors lies in its vector.
namespace rig {
inline constexpr int kFocal = 0;  ///< relative
inline constexpr int kAspect = 1;
inline constexpr int kCentre = 2;
inline constexpr int kDistortion = 4;
inline constexpr int kLensSize = 8;
inline constexpr int kRotation = 8;  ///< in the body's axes
inline constexpr int kLever = 11;
inline constexpr int kOffset = 14;
inline constexpr int kReadout = 15;
inline constexpr int kDrift = 16;
inline constexpr int kSeenSize = 17;  ///< those that the images depend on
inline constexpr int kGyroscopeBias = 17;
inline constexpr int kGyroscopeGain = 20;
inline constexpr int kAccelerometerBias = 21;
inline constexpr int kGravity = 24;
inline constexpr int kSize = 27;
}  // namespace rig

using RigVector = Vector<rig::kSize>;

struct RigState {
  Camera camera;
  Mount mount;
  double offset = 0;   ///< s, from the frames' time to the IMU's
  double readout = 0;  ///< s
  double drift = 0;    ///< s that the offset gains from the first keyframe to the last; it holds halfway
  Vector3 gyroscope_bias = Vector3::Zero();
  double gyroscope_gain = 1;  ///< by which its readings are to be multiplied
  Vector3 accelerometer_bias = Vector3::Zero();
  Vector3 gravity = Vector3::Zero();  ///< in the world's axes, which are the body's at the first keyframe

  /// The exposure of a keyframe's middle row on the IMU's clock, given all the keyframes' stamps.
  [[nodiscard]] double exposure(std::span<const double> stamps, std::size_t keyframe) const {
    return stamps[keyframe] + offset + drift * progress(stamps, keyframe);
  }
  /// From -0.5 to 0.5.
  static double progress(std::span<const double> stamps, std::size_t keyframe) {
    return (stamps[keyframe] - stamps.front()) / (stamps.back() - stamps.front()) - 0.5;
  }

  [[nodiscard]] RigState plus(const RigVector& step) const;
  [[nodiscard]] RigVector minus(const RigState& other) const;
};

Camera lens_plus(Camera camera, const Vector<rig::kLensSize>& step);

/// The body at the IMU's sample that is next to a keyframe's exposure.
struct KeyframeState {
  /// The errors are the attitude's in the world's axes, the position's and the velocity's.
  static constexpr int kSize = 9;

  Time time{};
  Quaternion world_from_body = Quaternion::Identity();
  Vector3 position = Vector3::Zero();
  Vector3 velocity = Vector3::Zero();
  // As measured, for the milliseconds to each row's exposure.
  Vector3 rate = Vector3::Zero();
  Vector3 rate_change = Vector3::Zero();
};

struct BundleState {
  RigState rig;
  std::vector<KeyframeState> keyframes;
  std::vector<double> inverse_ranges;  ///< of each track, from its first keyframe
};

}  // namespace nadir::pipeline
