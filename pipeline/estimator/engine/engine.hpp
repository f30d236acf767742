#pragma once

#include <memory>
#include <optional>

#include "observers/aids/barometer.hpp"
#include "observers/aids/rangefinder.hpp"
#include "pipeline/estimator/camera/frame.hpp"
#include "pipeline/estimator/camera/frozen_frames.hpp"
#include "pipeline/estimator/engine/observer_bank.hpp"
#include "pipeline/estimator/engine/point_map.hpp"
#include "pipeline/estimator/tracking/image_evidence.hpp"

namespace nadir::pipeline {

/// The way of one frame through all the parts. Only Estimator, the benchmarks and the tests use it.
class Engine {
 public:
  struct Prediction {
    Time stamp{};
    Time horizon{};  ///< see imu_horizon
    bool has_imu = false;
  };
  struct Measurement {
    bool has_image = false;  ///< one that is new
    std::optional<Match> match;
  };
  struct Correction {
    std::optional<FrameReport> frame;  ///< nothing without an image
    double innovation = kUnknown;      ///< the filter's
  };

  /// The observers in `reported` run as well as those that check the filter.
  Engine(const Calibration& calibration, const Settings& settings, std::span<const EstimatorChoice> reported);
  Engine(const Engine&) = delete;
  Engine(Engine&&) = delete;
  Engine& operator=(const Engine&) = delete;
  Engine& operator=(Engine&&) = delete;
  ~Engine();

  bool add_imu(const ImuSample& sample) { return imu_.add(sample); }
  bool add_range(const RangeSample& sample) { return rangefinder_.add(sample); }
  bool add_pressure(const PressureSample& sample) { return barometer_.add(sample); }
  bool add_landed(const LandedSample& sample) { return stillness_.add(sample); }

  /// Before the first step.
  void resume(const Checkpoint& checkpoint);
  /// `fused` is from the last step. Nothing while the scale is not known.
  [[nodiscard]] std::optional<Checkpoint> checkpoint(const Estimate& fused) const;

  /// The stamp must be later than the last, and a frame must have the calibration's size.
  Estimate step(Time stamp, const std::optional<Frame>& frame);
  /// The step for `stamp` reads no sample after this.
  [[nodiscard]] Time imu_horizon(Time stamp) const { return fusion_.exposure_of(stamp); }

  // The parts of a step, in their order. A study may change what passes between them.
  /// Hands the frame to the back end. Returns false if it is known to be the last one again.
  bool prepare(const Frame& frame);
  Prediction predict(Time stamp);
  Measurement measure(const Prediction& prediction, bool has_image);
  Correction correct(const Prediction& prediction, const Measurement& measurement);
  [[nodiscard]] observers::ConsistencyChecks check(const Correction& correction) const;
  Estimate report(const Prediction& prediction, const Correction& correction,
                  const observers::ConsistencyChecks& checks);

  /// `fused`, from the last step, with an observer's velocity, distance and normal in place of the filter's.
  [[nodiscard]] Estimate as_seen_by(EstimatorChoice choice, Estimate fused) const;
  /// Whether the last image looked at was the one before it again.
  [[nodiscard]] bool is_frozen() const { return is_frozen_; }
  observers::Fusion& fusion() { return fusion_; }
  [[nodiscard]] const ImageEvidence& image_evidence() const { return evidence_; }
  [[nodiscard]] LearnedCalibration learned_calibration() const;
  [[nodiscard]] const observers::Fusion& fusion() const { return fusion_; }
  [[nodiscard]] const observers::ImuHistory& imu() const { return imu_; }
  [[nodiscard]] const WorkingCamera& camera() const { return camera_; }
  [[nodiscard]] std::span<const Tile> tiles() const { return tracker_.tiles().tiles(); }
  [[nodiscard]] const ObserverBank& bank() const { return bank_; }
  [[nodiscard]] const PointMap& points() const { return points_; }
  kernels::Backend& backend() { return *backend_; }
  [[nodiscard]] const kernels::Backend& backend() const { return *backend_; }

 private:
  TrackingParts parts() { return {&camera_, &mask_, backend_.get()}; }
  void correct_observers(const std::optional<FrameReport>& frame, const Vector3& plane_step);
  void correct_with_aids(Time horizon, const FrameReport& frame);
  /// Begins the filter anew if the checks call for it, and the observers with it.
  void supervise(const observers::ConsistencyChecks& checks);

  Mount mount_;
  parallel::Workers workers_;
  WorkingCamera camera_;
  TileMask mask_;
  std::unique_ptr<kernels::Backend> backend_;
  observers::ImuHistory imu_;
  observers::Fusion fusion_;
  observers::Rangefinder rangefinder_;
  observers::Barometer barometer_;
  double resumed_height_ = kUnknown;  // the barometer's at the checkpoint, m
  observers::Stillness stillness_;
  FrozenFrames frozen_;
  bool awaits_probe_ = false;  // of a frame on the device
  bool is_frozen_ = false;
  KeyframeTracker tracker_;
  ImageEvidence evidence_;
  ObserverBank bank_;
  PointMap points_;
};

}  // namespace nadir::pipeline
