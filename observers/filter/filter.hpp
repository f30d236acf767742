#pragma once

#include <optional>

#include "observers/filter/filter_model.hpp"
#include "observers/filter/offset_derivative.hpp"
#include "observers/filter/scale_evidence.hpp"
#include "observers/filter/suspects.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/motion_observer.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

/// What a filter is told of its metric states when it is given them. The defaults know nothing.
struct MetricPrior {
  /// Of the plane, with its relative sigma; 1/m. This one covers all from 10 cm to the horizon.
  double inverse_distance = 5;
  double scale_sigma = 1;
  Direction up;                                  ///< in the body's axes
  double acceleration_sigma = 3;                 ///< m/s^2 by which `up` and the bias together may be off
  Vector3 accelerometer_bias = Vector3::Zero();  ///< m/s^2
};

/// An iterated error-state Kalman filter on the view from the keyframe to the frame.
///
/// The images are linear in the inverse distance and in its products with the errors of the tilt and the
/// accelerometer. The covariance is kept true to those products, so the filter needs no guess of the
/// distance.
///
/// With an inverse distance of zero, held there by zero variance, the accelerometer drops out and the
/// position is the camera's; see UnscaledFilter.
class Filter {
 public:
  struct Correction {
    double innovation = 0;  ///< its squared Mahalanobis length
    ViewVector residual;    ///< what is left of the innovation
    /// The mean of residual' * information * residual, were the measurement's own covariance right.
    double expected_misfit = 0;
    Vector3 velocity_step;         ///< body axes, 1/s
    double velocity_variance = 0;  ///< the mean of that step's squared length
    Vector3 attitude_step;         ///< body axes, rad
    double attitude_variance = 0;
  };

  /// It has no scale. `time` is the stamp of the IMU sample at which `state` holds. That state has the stated
  /// calibration, whose priors are added to `covariance`.
  Filter(Time time, FilterState state, StateMatrix covariance);

  /// Makes a metric filter of it.
  void take_accelerometer(const MetricPrior& prior);
  /// Takes another state for the same frame.
  void reset(const FilterState& state, const StateMatrix& covariance);

  /// Moves on to the last IMU sample before the exposure of the frame at `stamp`. Returns is_sound, and false
  /// after a gap in the samples.
  bool predict(const ImuHistory& imu, Time stamp, const ProcessNoise& noise);
  /// `inflation` multiplies the measurement's covariance.
  Correction correct(const ViewMeasurement& measurement, double inflation);
  /// For one number with that derivative, which was measured `residual` above its prediction.
  void correct(const StateRow& d_state, double residual, double variance);
  /// Makes the present frame the keyframe.
  void renew_keyframe(const Handover& handover);

  /// Takes the solution without the likeliest suspect, if the flight has convicted it. That is tried ten
  /// times a second.
  void judge_suspects();
  /// Widens its prior to `sigma` or more, as far as it goes.
  void distrust(Suspect suspect, double sigma);
  /// Trusts it again, as if it were new.
  void forgive_rangefinder();
  /// Adds a variance to the `count` states from slot `first` on.
  void doubt(int first, int count, double variance) {
    covariance_.diagonal().segment(first, count).array() += variance;
  }
  /// The plane may be another than it was, and the metric velocity still the same. `variance` is relative.
  void doubt_plane(double variance);
  /// Leaves it to the next correction, starting from `height` for the IMU.
  void forget_height(double height);

  [[nodiscard]] const FilterState& state() const { return state_; }
  [[nodiscard]] const StateMatrix& covariance() const { return covariance_; }
  [[nodiscard]] Mount mount() const { return {state_.body_from_camera, state_.camera_in_body}; }
  [[nodiscard]] const Suspects& suspects() const { return suspects_; }
  [[nodiscard]] const Lead& lead() const { return lead_; }
  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] double frame_seconds() const { return frame_seconds_; }  ///< of the last prediction
  [[nodiscard]] bool is_metric() const { return state_.inverse_distance > 0; }

  [[nodiscard]] double variance_of(const StateRow& d_state) const {
    return propagated(d_state, covariance_).value();
  }
  /// The sum over the `count` states from slot `first` on.
  [[nodiscard]] double variance_of(int first, int count) const {
    return covariance_.diagonal().segment(first, count).sum();
  }
  /// Relative.
  [[nodiscard]] double scale_sigma() const {
    return std::sqrt(variance_of(slot::kInverseDistance, 1)) / state_.inverse_distance;
  }
  /// See ScaleEvidence::bias.
  [[nodiscard]] double scale_bias() const { return evidence_.bias(); }
  /// A prediction that puts the camera at the plane, or far from it, has run away.
  [[nodiscard]] bool is_sound() const;
  [[nodiscard]] CameraPose camera() const { return exposed_camera(state_, lead_); }
  [[nodiscard]] LinearisedPose pose() const { return camera_pose(state_, lead_); }
  [[nodiscard]] ViewBelief belief() const;
  [[nodiscard]] ViewMatrix view_covariance() const;
  [[nodiscard]] PlanarState planar_state() const;
  /// The IMU's velocity in its own axes, given the camera's in the camera's.
  [[nodiscard]] Vector3 imu_velocity(const Vector3& camera_velocity) const;

 private:
  /// For one that leaves all but the first `Moved` errors as they are.
  template <int Moved>
  void apply(const Transition& transition);
  void integrate(const ImuHistory& imu, Time stamp, const Preintegration& span, const ImuSample& mean);
  void add_process_noise(const Preintegration& imu, const ProcessNoise& noise);
  void add_keyframe_noise();
  /// Makes the state independent of all others.
  void release(int slot, double variance);
  void allow_for_clipping();

  // A correction changes the covariance at once, and gathers its `step` until move_by takes it.
  void fuse(const StateRow& d_state, double residual, double variance, StateVector& step);
  /// `cross` is the whitened covariance of the state with the view.
  void hold_weak_states(const Matrix<kStateSize, kViewSize>& cross, StateVector& step);
  void weigh_scale(double earlier_variance, double noise_information, StateVector& step);
  void keep_scale_positive(StateVector& step) const;
  void tighten_metric_priors(StateVector& step);
  void keep_products(StateVector& step);
  void move_by(StateVector step);
  void take(const Suspects::Separation& other);

  Time time_;
  FilterState state_;
  StateMatrix covariance_;
  Lead lead_;
  ProcessNoise::Sensors sensors_;
  double frame_seconds_ = 0;
  ViewMatrix last_information_ = ViewMatrix::Zero();
  Suspects suspects_;
  Time judged_{};

  OffsetDerivative offset_;
  OffsetAmendment amendment_;
  /// A mean that leaves out this frame's samples, so that a derivative does not share their noise.
  std::optional<ImuSample> earlier_;

  ScaleEvidence evidence_;
  /// The error that one random draw of the accelerometer's noise would have left, and nothing else.
  StateVector noise_twin_ = StateVector::Zero();
  std::uint32_t draws_ = 1;
  Vector3 prior_bias_ = Vector3::Zero();
  double clipping_variance_ = 0;  // that has been added to that prior
  double prior_scale_ = 1;        // what the metric priors were last multiplied by, over the inverse distance
};

}  // namespace nadir::observers
