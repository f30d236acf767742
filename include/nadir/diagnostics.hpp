#pragma once

// What an Estimator can tell beside the estimate: about the rig, and about the last frame.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "nadir/calibration.hpp"
#include "nadir/estimate.hpp"

namespace nadir {

/// Extra work that an Estimator does only on request. None of it changes the estimate.
struct Diagnostics {
  /// Runs the velocity observers, for Estimator::observer. They cost next to nothing.
  bool observers = false;
  /// Keeps what Estimator::survey_rig needs of the first kSurveyedFrames, which doubles a frame's cost.
  bool rig_survey = false;

  static constexpr std::size_t kSurveyedFrames = 18'000;
};

enum class Severity : std::uint8_t {
  kSound,
  kUnclear,  ///< the flight does not tell
  kAdvice,
  kFault,
};

constexpr std::string_view name_of(Severity severity) {
  if (severity == Severity::kSound) return "ok";
  if (severity == Severity::kUnclear) return "unknown";
  return severity == Severity::kAdvice ? "advice" : "FAULT";
}

/// One thing about a rig, in plain words and with the fix.
struct Finding {
  Severity severity = Severity::kSound;
  std::string_view subject;  ///< such as "gyroscope"; it lasts as long as the program
  std::string text;
  double harm = 0;  ///< the relative error of the velocity that it may cause unseen; 1 or more for any
};

struct RigReport {
  std::vector<Finding> findings;  ///< the worst first
  Calibration corrected;          ///< with the rotation and the time offset mended, where they were faults
};

/// What it takes to carry an estimate on with the IMU. The three in the middle are NaN until there is a
/// scale.
struct InertialState {
  Time exposure{};                                           ///< when the estimate holds, on the IMU's clock
  Vector3 gyroscope_bias = Vector3::Constant(kUnknown);      ///< rad/s
  Vector3 accelerometer_bias = Vector3::Constant(kUnknown);  ///< m/s^2
  double acceleration_sigma = kUnknown;                      ///< of gravity plus bias on one axis, m/s^2
  double tilt_sigma = kUnknown;                              ///< rad
};

/// A patch of the image that is followed from frame to frame.
struct TileOutline {
  enum class Kind : std::uint8_t { kPlane, kStructure, kRejected };

  Kind kind = Kind::kRejected;
  std::array<Vector2, 4> corners;  ///< in the frame's pixels
};

/// One observer's own result. What it does not estimate is NaN, and so is all while it does not run.
struct ObserverOutput {
  double speed = kUnknown;     ///< m/s
  double distance = kUnknown;  ///< m
};

/// What the flight has shown of the calibration. All is NaN until there is a scale.
struct LearnedCalibration {
  double focal_ratio = kUnknown;  ///< the focal length over the calibration's
  double focal_sigma = kUnknown;
  double mount_error = kUnknown;  ///< the angle between the camera's rotation and the calibration's, rad
  double mount_sigma = kUnknown;  ///< about the least sure axis, rad
  Vector3 camera_in_body = Vector3::Constant(kUnknown);  ///< the lever arm, m
  double arm_error = kUnknown;                           ///< its distance from the calibration's, m
  double arm_sigma = kUnknown;                           ///< along that difference, m
  /// The rangefinder's distance to the plane over the estimate's. It is NaN until both have been compared.
  double range_ratio = kUnknown;
  double range_sigma = kUnknown;  ///< relative
};

/// What the images show without any scale, in the camera's axes. All is NaN unless they are being followed.
struct UnscaledMotion {
  Vector3 velocity = Vector3::Constant(kUnknown);  ///< the camera's over the plane's distance, 1/s
  Vector3 normal = Vector3::Constant(kUnknown);
};

/// Of the last frame that was not ignored.
struct FrameInfo {
  /// The image was the one before it again, so the camera has frozen and the estimate only coasts.
  bool is_repeated = false;
  InertialState inertial;
  LearnedCalibration learned;
  UnscaledMotion unscaled;
};

}  // namespace nadir
