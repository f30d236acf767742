#pragma once

#include <functional>
#include <optional>
#include <string>

#include "observers/inertial/imu_glitches.hpp"
#include "pipeline/estimator/camera/frozen_frames.hpp"
#include "pipeline/io/calibration/calibration_parts.hpp"
#include "pipeline/offline/calibrator/patch_tracker.hpp"
#include "pipeline/offline/calibrator/rig_state.hpp"

namespace nadir::pipeline {

/// What is known of a rig before it is calibrated.
struct RigHints {
  // The fit starts from these, and may end anywhere.
  std::optional<Camera> camera;
  std::optional<Mount> mount;
  Timing timing;
  // These are kept.
  std::optional<ImuNoise> noise;
  std::optional<Vector3> lever;
  GreyImage mask;
  bool frames_begin_anywhere = false;  ///< among the samples, as a video does in a log
};

/// The lever arm is left to the caller.
RigHints hints_from(const CalibrationParts& known, GreyImage mask);

/// What is left of a place's error.
struct PlaceError {
  Vector2 place;
  Vector2 error;  ///< pixels
};

struct RigFit {
  enum class Verdict : std::uint8_t {
    kDetermined,
    kLacksMotion,  ///< the values are there, but some are too unsure
    kFailed,       ///< the values mean nothing
  };

  Verdict verdict = Verdict::kFailed;
  std::string advice;  ///< what to do, unless it is determined
  Calibration
      calibration;  ///< it has a time offset if the images' turns were found in the IMU's, even on a failure
  /// What must be added to the frames' stamps before the calibration's offset holds. Zero on a common clock.
  Time shift{};
  RigVector sigmas = RigVector::Zero();  ///< see the namespace rig
  double rotation_sigma = 0;             ///< of the whole angle, rad
  ImuNoise measured_noise;
  bool has_lever = false;    ///< the motion showed it
  std::string_view culprit;  ///< of a failure, as a Finding's subject, if the fit is sure of it
  double median_error = 0;   ///< pixels
  std::vector<PlaceError> errors;
};

/// Finds a rig's calibration from its frames and samples, which may be on any two clocks.
class Calibrator {
 public:
  explicit Calibrator(RigHints hints);

  /// Leaves out a sample that is a glitch, or not later than the last.
  void add_imu(const ImuSample& sample);
  /// Leaves out a frame that is not later than the last, or repeats it. Throws InputError if its size is not
  /// the first one's.
  void add_frame(Time stamp, GreyView frame);
  /// Further frames would be ignored.
  [[nodiscard]] bool is_full() const { return tracker_.is_full(); }
  [[nodiscard]] const Tracks& tracks() const { return tracker_.tracks(); }

  /// About how often `solve` calls `on_step`, which may throw.
  static constexpr int kUsualSteps = 30;
  [[nodiscard]] RigFit solve(const std::function<void()>& on_step = [] {}) const;

 private:
  RigHints hints_;
  PatchTracker tracker_;
  std::optional<Time> first_frame_;
  Time last_frame_{};
  FrozenFrames frozen_;
  Time first_sample_{};
  std::vector<ImuSample> imu_;  // stamped from the first
  observers::ImuGlitches glitches_;
};

}  // namespace nadir::pipeline
