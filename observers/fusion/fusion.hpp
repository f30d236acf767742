#pragma once

#include <optional>

#include "nadir/checkpoint.hpp"
#include "observers/fusion/fault_detector.hpp"
#include "observers/fusion/felt_motion.hpp"
#include "observers/fusion/flight_noise.hpp"
#include "observers/fusion/smoother.hpp"
#include "observers/fusion/stillness.hpp"
#include "observers/fusion/world_frame.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

/// Runs the filter, with the solutions that leave out the accelerometer and the camera beside it.
/// For each frame: predict, correct, check, supervise and report.
class Fusion {
 public:
  enum class Prediction : std::uint8_t {
    kNoImu,       ///< the IMU does not cover the frame, so all is dropped
    kFirstFrame,  ///< all begins anew, with this frame as the keyframe
    kContinued,
  };

  Fusion(Mount mount, const ImuNoise& noise, const Timing& timing);

  /// Before the first frame.
  void resume(const Checkpoint& checkpoint);
  /// The barometer's height over the checkpoint's, or NaN; m.
  void set_climb(double climb) { climb_ = climb; }
  /// Goes with the last report, which is `estimate`. Nothing without a healthy filter.
  [[nodiscard]] std::optional<Checkpoint> checkpoint(const Estimate& estimate) const;

  /// When the frame at `stamp` is thought to have been exposed, on the IMU's clock; the later of the two
  /// filters' times.
  [[nodiscard]] Time exposure_of(Time stamp) const;
  Prediction predict(const ImuHistory& imu, Time stamp);
  [[nodiscard]] double frame_seconds() const { return frame_seconds_; }  ///< since the frame before

  // These need a prediction with the IMU.
  /// Returns the filter's innovation, as in ConsistencyChecks.
  double correct(const ViewMeasurement& measurement);
  template <typename Factor>
  void correct_with_aid(const std::optional<Factor>& factor) {
    if (factor && filter()) smoother_.correct(*factor);
  }
  /// How many of the tiles that were found lie on the plane. With few, the distance means little.
  /// `inlier_share` is as in Estimate.
  void set_shares(double plane_share, double inlier_share) {
    plane_share_ = plane_share;
    inlier_share_ = inlier_share;
  }
  /// After a filter that used ranges has failed, the next is left to find the scale without them for a while.
  [[nodiscard]] bool takes_ranges() const {
    return has_scale() || stamp_ - range_blamed_ > std::chrono::seconds(5);
  }
  /// Begins a filter that has no scale anew, from the plane's distance in metres.
  void start_from(double distance, double relative_sigma);
  void renew_keyframe(Handover handover);
  /// The stated noise, or more if the samples show more.
  [[nodiscard]] ImuNoise imu_noise() const { return noise_.white_noise(); }
  [[nodiscard]] const UnscaledFilter& unscaled() const;
  /// The filter while it is healthy, else the unscaled one.
  [[nodiscard]] const Filter& leader() const { return is_healthy() ? *filter() : unscaled().filter(); }
  /// Compares the filter with the unscaled one.
  [[nodiscard]] ConsistencyChecks check() const;
  /// Begins the filter anew if it has a fault. Returns true while the scale is too rough for the observers
  /// to check, so that they are to follow the filter.
  bool supervise(const ConsistencyChecks& checks, const ImuHistory& imu);

  /// `rest` is used only without a scale.
  Estimate report(std::optional<Stillness::Rest> rest);
  /// Goes with the last report.
  [[nodiscard]] const InertialState& inertial_state() const { return inertial_; }
  [[nodiscard]] LearnedCalibration learned_calibration() const;
  [[nodiscard]] UnscaledMotion unscaled_motion() const;

  /// There is one while the images are followed, whether or not it knows the scale.
  [[nodiscard]] const std::optional<Filter>& filter() const { return smoother_.filter(); }
  [[nodiscard]] std::optional<Filter>& filter() { return smoother_.filter(); }
  [[nodiscard]] const FeltMotion& felt() const { return felt_; }
  /// Whether the filter has ruled out that the ground is infinitely far.
  [[nodiscard]] bool has_scale() const { return filter() && least_scale_sigma_ < kRoughScale; }
  [[nodiscard]] bool is_healthy() const { return has_scale() && !detector_.is_failing(); }

 private:
  /// The plane's distance as it was when there last was a filter.
  struct Memory {
    Time stamp{};
    double distance = 0;  // m
    double sigma = 0;     // m
    double speed = 0;     // m/s
    Vector3 accelerometer_bias = Vector3::Zero();
  };

  /// A filter that is linearised about first guesses may settle on a false motion, and is then begun anew.
  /// Once there has been a sure estimate, large residuals are the scene's doing.
  bool gives_up_start();
  void begin_filter(MetricPrior prior);
  /// Returns true if the scale has moved far.
  bool relinearise(const ImuHistory& imu);
  void judge_filter(const ConsistencyChecks& checks);
  /// A filter without a scale has little to lose, so it begins anew if it has run away or what it was made of
  /// has changed.
  [[nodiscard]] bool is_outdated() const;
  /// Notes how far the filter has been borne out, and whether it has a scale.
  void credit_filter();
  void recall(MetricPrior& prior) const;
  [[nodiscard]] bool is_coasting() const { return stamp_ - matched_ >= kCoastingAfter; }
  /// Whether the images still show the place of the last rest.
  [[nodiscard]] bool stays_put() const;
  [[nodiscard]] bool is_sure_enough(const Estimate& estimate, double excused_variance) const;

  void update_doubts();
  /// Without an estimate, the gyroscope keeps it for the next.
  void keep_heading();
  [[nodiscard]] Estimate filtered() const;
  void believe(const Estimate& estimate);
  Estimate at_rest(const Stillness::Rest& rest);
  [[nodiscard]] Reason reason_for(Status status, bool is_at_rest) const;

  Mount mount_;
  FlightNoise noise_;
  Timing timing_;  // for the next start
  std::optional<UnscaledFilter> unscaled_;
  Time begun_{};                             // the unscaled filter
  Time patience_ = std::chrono::seconds(1);  // with one that is astray
  bool has_tracked_ = false;
  Smoother smoother_;
  WorldFrame world_;
  FeltMotion felt_;
  std::optional<Checkpoint> resumed_;  // until there is a scale
  std::optional<Memory> memory_;
  double climb_ = kUnknown;
  double excess_ = 0;         // m/s by which corrections may have moved the velocity falsely
  double unseen_ground_ = 0;  // since the last match
  double plane_share_ = 1;
  double inlier_share_ = 1;
  Time range_blamed_ = Time::min() / 2;
  Time stamp_{};
  Time matched_ = Time::min() / 2;
  Time faulted_ = Time::min() / 2;
  bool has_imu_ = false;
  double frame_seconds_ = 0;
  bool imu_is_stuck_ = false;

  // Of the present filter.
  FaultDetector detector_;
  double least_scale_sigma_ = HUGE_VAL;
  Time filter_begun_{};
  double proven_seconds_ = 0;
  double begun_offset_ = 0;  // the time offset, s

  // Of the last report.
  InertialState inertial_;
  bool was_filtered_ = false;
  bool was_tracking_ = false;
  double rest_variance_ = 0;
  double denied_speed_ = 0;            // m/s that were felt when a rest began
  std::optional<Vector3> rest_place_;  // see UnscaledPose
  int resets_ = 0;
};

}  // namespace nadir::observers
