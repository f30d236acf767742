#pragma once

#include <optional>

#include "nadir/checkpoint.hpp"
#include "observers/bridge/bridge.hpp"
#include "observers/fusion/fault_detector.hpp"
#include "observers/fusion/felt_motion.hpp"
#include "observers/fusion/fit_disagreement.hpp"
#include "observers/fusion/imu_inflation.hpp"
#include "observers/fusion/lifecycle.hpp"
#include "observers/fusion/stamp_jitter.hpp"
#include "observers/fusion/world_frame.hpp"
#include "observers/inertial/noise_meter.hpp"
#include "observers/start_up/start_up.hpp"

namespace nadir::observers {

/// What a new filter could begin from, best first.
struct Starts {
  std::optional<MetricGuess> fit;
  std::optional<MetricGuess> observers;  ///< taken only in place of a filter with a fault
  std::optional<double> distance;        ///< to the plane by the rangefinder, m
};

/// Runs the start-up and the metric filter side by side. Its Lifecycle says when the filter begins, when it
/// is in use and when it is reset. For each frame: predict, correct, check, supervise and report.
class Fusion {
 public:
  enum class Prediction : std::uint8_t {
    kNoImu,       ///< the IMU does not cover the frame, so all is dropped
    kFirstFrame,  ///< all begins anew, with this frame as the keyframe
    kContinued,
  };
  /// What became of the filter.
  enum class Outcome : std::uint8_t { kUnchanged, kStarted, kConfirmed };

  Fusion(Mount mount, const ImuNoise& noise, const Timing& timing);

  /// Before the first frame.
  void resume(const Checkpoint& checkpoint);
  /// Gives the bridge the checkpoint's distance, once the images are followed. `height` is the barometer's
  /// over the checkpoint's, or NaN.
  void recall_distance(const ImuHistory& imu, double height);
  /// Goes with the last report, which is `estimate`. Nothing without a healthy filter.
  [[nodiscard]] std::optional<Checkpoint> checkpoint(const Estimate& estimate) const;

  /// When the frame at `stamp` is thought to have been exposed, on the IMU's clock; the later of the
  /// start-up's time and the filter's.
  [[nodiscard]] Time exposure_of(Time stamp) const;
  Prediction predict(const ImuHistory& imu, Time stamp);
  [[nodiscard]] double frame_seconds() const { return frame_seconds_; }  ///< since the frame before

  // These need a prediction with the IMU.
  /// Returns the filter's innovation, as in ConsistencyChecks.
  double correct(const ViewMeasurement& measurement);
  /// How many of the tiles that were found lie on the plane. With few, the distance means little.
  void set_plane_share(double share) { plane_share_ = share; }
  void renew_keyframe(const Handover& handover);
  /// The stated noise, or more if the samples show more.
  [[nodiscard]] ImuNoise imu_noise() const { return meter_.at_least(noise_, 1); }
  [[nodiscard]] const StartUp& start_up() const;
  /// The metric filter while it passes its checks, else the start-up's tracker.
  [[nodiscard]] const Filter& leader() const { return is_healthy() ? *filter_ : start_up().tracker(); }
  /// Refits the start-up when due, and compares the filter with it.
  ConsistencyChecks check_against_start_up();
  /// That fit, if it is good enough to start a filter from.
  [[nodiscard]] std::optional<MetricGuess> fitted_start() const {
    return start_up_ ? start_up_->guess() : std::nullopt;
  }
  /// Drops a filter that has a fault or knows too little, and starts one if there is no scale.
  Outcome supervise(const ConsistencyChecks& checks, const Starts& starts, const ImuHistory& imu);

  /// `rest` is used only while no filter is in use.
  Estimate report(const ImuHistory& imu, std::optional<Stillness::Rest> rest);
  /// Goes with the last report.
  [[nodiscard]] InertialState inertial_state() const;
  [[nodiscard]] LearnedCalibration learned_calibration() const;
  [[nodiscard]] UnscaledMotion unscaled_motion() const;

  /// The metric filter, while there is one.
  [[nodiscard]] const std::optional<Filter>& filter() const { return filter_; }
  [[nodiscard]] std::optional<Filter>& filter() { return filter_; }
  /// There is one from the first frame that the IMU covers.
  [[nodiscard]] std::optional<Bridge>& bridge() { return bridge_; }
  [[nodiscard]] const FeltMotion& felt() const { return felt_; }
  [[nodiscard]] bool has_scale() const { return life_.has_scale(); }
  [[nodiscard]] bool is_healthy() const { return has_scale() && !detector_.is_failing(); }

 private:
  void learn_imu_noise(const Filter::Correction& correction);
  /// A start-up that is linearised about first guesses may settle on a false motion, and is then begun anew.
  /// Once there has been a sure estimate, large residuals are the scene's doing.
  bool gives_up_start();

  Outcome supervise_candidate(const Filter& filter);
  [[nodiscard]] bool is_exhausted(const Filter& filter) const;
  Outcome try_to_start(const Starts& starts, bool after_fault, const ImuHistory& imu);
  void start_filter(const MetricGuess& guess, Lifecycle::Standby standby, const ImuHistory& imu);
  /// Whether the velocity is still worth giving out.
  [[nodiscard]] bool is_sure_enough(const Vector3& velocity, double variance) const;
  [[nodiscard]] std::optional<Estimate> bridged() const;
  void drop_filter();

  [[nodiscard]] Reason reason_for(Status status) const;
  void begin_bridge(const ImuHistory& imu);
  void fill_from_filter(const Filter& filter, Estimate& estimate) const;

  Mount mount_;
  ImuNoise noise_;
  Timing timing_;  // for the next start-up
  Lifecycle life_;
  std::optional<StartUp> start_up_;
  Time begun_{};                             // the start-up
  Time patience_ = std::chrono::seconds(1);  // with one that is astray
  bool has_tracked_ = false;
  std::optional<Filter> filter_;
  WorldFrame world_;
  std::optional<Bridge> bridge_;  // it follows a healthy filter
  Time bridge_doubted_{};         // since when it has been too unsure in spite of the images
  bool is_matched_ = false;       // this frame
  FeltMotion felt_;
  std::optional<Checkpoint> resumed_;  // until a filter is in use
  bool has_recalled_ = false;
  StampJitter jitter_;
  NoiseMeter meter_;
  ImuInflation gyroscope_;
  ImuInflation accelerometer_;
  Vector3 clipped_shares_ = Vector3::Zero();  // of each axis's samples, the most of late
  double pull_ = 0;                           // m/s by which corrections may have moved the velocity falsely
  double unseen_ground_ = 0;                  // since the last match
  double plane_share_ = 1;
  Time stamp_{};
  bool has_imu_ = false;
  double frame_seconds_ = 0;
  bool imu_is_stuck_ = false;

  // Of the present filter.
  FaultDetector detector_;
  FitDisagreement disagreement_;
  double start_doubt_ = 0;     // of the fit that it began with
  bool is_borne_out_ = false;  // by a fit, or by the rest or the filter that it goes on from
  Time fitted_{};
  Time confirmed_{};               // when a fit last agreed with it
  ConsistencyChecks against_fit_;  // they stand until the next fit
};

}  // namespace nadir::observers
