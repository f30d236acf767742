#pragma once

#include "observers/filter/filter_model.hpp"
#include "observers/filter/offset_derivative.hpp"
#include "observers/inertial/quiet_signal.hpp"
#include "observers/inertial/white_noise.hpp"
#include "observers/linear_algebra.hpp"
#include "observers/motion_observer.hpp"
#include "observers/tolerances.hpp"

namespace nadir::observers {

/// An iterated error-state Kalman filter on the view from the keyframe to the frame.
///
/// With an inverse distance of zero, held there by zero variance, the accelerometer drops out and the
/// position is the camera's. That is how the start-up tracks before the scale is known.
class Filter {
 public:
  struct Noise {
    ImuNoise imu;
    double velocity_walk = 0;  ///< 1/s/sqrt(s); stands in for the accelerometer while there is no scale
    double normal_walk = 0;    ///< rad/sqrt(s)
  };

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

  /// `time` is the stamp of the IMU sample at which `state` holds.
  Filter(Vector3 camera_in_body, const Noise& noise, Time time, FilterState state, StateMatrix covariance);

  /// Takes another state for the same frame.
  void reset(const FilterState& state, const StateMatrix& covariance);

  /// Moves on to the last IMU sample before the exposure of the frame at `stamp`.
  Preintegration predict(const ImuHistory& imu, Time stamp);
  /// `inflation` multiplies the measurement's covariance.
  Correction correct(const ViewMeasurement& measurement, double inflation);
  /// For one number with that derivative, which was measured `residual` above its prediction.
  void correct(const Matrix<1, kStateSize>& d_state, double residual, double variance);
  /// `sigma` is relative.
  void doubt_scale(double sigma) {
    covariance_(slot::kInverseDistance, slot::kInverseDistance) += square(sigma * state_.inverse_distance);
  }
  /// Gives the lens, the mount and the gyroscope's gain the variances of a good calibration.
  void set_calibration_priors();
  /// The plane may be another than it was, and the metric velocity still the same.
  void doubt_plane(double distance_variance, double normal_variance);
  /// (m/s)^2
  void doubt_velocity(double variance);
  /// (rad/s)^2
  void doubt_gyroscope_bias(double variance);
  void doubt_height(double variance) { covariance_(slot::kHeight, slot::kHeight) += variance; }
  /// Leaves it to the next correction, starting from `height` for the IMU.
  void forget_height(double height);
  /// `sigma` is that of the frames' stamps, s.
  void set_jitter(double sigma) { jitter_ = sigma; }
  /// Factors on the two sensors' variances.
  void set_inflations(double gyroscope, double accelerometer) {
    gyroscope_inflation_ = gyroscope;
    accelerometer_inflation_ = accelerometer;
  }
  void set_noise(const Noise& noise) { noise_ = noise; }
  /// Takes only the two densities.
  void set_white_noise(const ImuNoise& noise) {
    noise_.imu.gyroscope = noise.gyroscope;
    noise_.imu.accelerometer = noise.accelerometer;
  }
  /// Makes the present frame the keyframe.
  void renew_keyframe(const Handover& handover);

  [[nodiscard]] const FilterState& state() const { return state_; }
  [[nodiscard]] const StateMatrix& covariance() const { return covariance_; }
  [[nodiscard]] Mount mount() const { return {state_.body_from_camera, camera_in_body_}; }
  [[nodiscard]] bool is_calibration_rough() const { return is_calibration_rough_; }
  [[nodiscard]] const Lead& lead() const { return lead_; }
  [[nodiscard]] Time time() const { return time_; }
  [[nodiscard]] double frame_seconds() const { return frame_seconds_; }  ///< of the last prediction

  [[nodiscard]] double variance_of(const Matrix<1, kStateSize>& d_state) const;
  [[nodiscard]] Vector3 variances_of(const Matrix<3, kStateSize>& d_state) const;
  /// What to add to those for a calibration that is rough, and has not shown it yet.
  [[nodiscard]] Vector3 variances_if_rough(const Matrix<3, kStateSize>& d_state) const;
  /// Relative.
  [[nodiscard]] double scale_sigma() const {
    return std::sqrt(covariance_(slot::kInverseDistance, slot::kInverseDistance)) / state_.inverse_distance;
  }
  /// What linearising about the scale leaves out of that.
  [[nodiscard]] double linearisation_sigma() const;
  /// The factor by which all corrections together have changed the first guess of the inverse distance.
  [[nodiscard]] double scale_correction() const { return scale_correction_; }
  /// A prediction that puts the camera at the plane, or far from it, has run away.
  [[nodiscard]] bool is_sound() const;
  [[nodiscard]] CameraPose camera() const { return exposed_camera(state_, lead_, camera_in_body_); }
  [[nodiscard]] LinearisedPose pose() const { return camera_pose(state_, lead_, camera_in_body_); }
  [[nodiscard]] ViewBelief belief() const;
  [[nodiscard]] ViewMatrix view_covariance() const;
  [[nodiscard]] PlanarState planar_state() const;
  /// The IMU's velocity in its own axes, given the camera's in the camera's.
  [[nodiscard]] Vector3 imu_velocity(const Vector3& camera_velocity) const;

 private:
  /// Follows the covariance's part of a correction.
  void move_by(const StateVector& step);
  /// The images show only the product of the scale and an error of the acceleration. This keeps the errors of
  /// those products as they were, or each step of the bias would pass for an acceleration that shows the
  /// scale.
  void keep_scale_unobserved(const StateVector& step, double scale);
  /// Noise in the accelerometer is motion that the images do not show, so it makes the distance come out
  /// long. This is what to add to a correction's step to make up for that.
  [[nodiscard]] StateVector attenuation(const StateVector& step) const;
  /// For one that leaves all but the first `Moved` errors as they are.
  template <int Moved>
  void apply(const Transition& transition);
  void add_process_noise(const Preintegration& imu);
  void add_keyframe_noise();
  void reconsider_calibration();
  /// With the derivatives by scale and gain taken from quiet signals.
  Transition quiet_transition(const Preintegration& imu);

  Vector3 camera_in_body_;
  Noise noise_;
  Time time_;
  FilterState state_;
  StateMatrix covariance_;
  Lead lead_;
  Quaternion stated_body_from_camera_;
  Vector3 stated_optics_;
  bool is_calibration_rough_ = false;

  OffsetDerivative offset_;
  OffsetAmendment amendment_;
  QuietSignal acceleration_;
  Vector3 earlier_rate_ = Vector3::Zero();  // a mean that leaves out this frame's
  WhiteNoise mean_rate_;
  double scale_correction_ = 1;
  double frame_seconds_ = 0;
  double jitter_ = 0;
  double gyroscope_inflation_ = 1;
  double accelerometer_inflation_ = 1;
  ViewMatrix last_information_ = ViewMatrix::Zero();
};

}  // namespace nadir::observers
