#pragma once

#include <optional>

#include "nadir/diagnostics.hpp"
#include "observers/bridge/stillness.hpp"
#include "observers/start_up/unscaled_path.hpp"

namespace nadir::observers {

/// Carries the estimate from a rest, or from a filter that is lost, to the next filter.
///
/// It is a Kalman filter in metres, corrected by the start-up's tracker: the travel that the IMU felt since
/// the keyframe is the keyframe's distance times the travel that the images show. That is linear in the
/// distance, so unlike the main filter it needs no guess of it. Vectors are in the world's axes.
class Bridge {
 public:
  /// It knows nothing, but that the vehicle is at the tracker's keyframe at about the attitude that it feels.
  Bridge(const Filter& tracker, const ImuHistory& imu, const Estimate& pose);

  // Each of these two replaces its state. `pose` has the position and the attitude.
  void begin_at_rest(const Filter& tracker, const Stillness::Rest& rest, const Estimate& pose);
  void begin_at(const Filter& filter, const Estimate& pose);
  /// For a new bridge: the keyframe's distance as it was before a restart, with its relative sigma.
  void recall(double distance, double doubt, const Vector3& accelerometer_bias);
  /// The filter that it began at may have been this wrong, relatively.
  void distrust(double error);
  /// What it knows may be false altogether, so nothing is given out until it begins again.
  void disown() { has_outset_ = has_recalled_ = false; }

  /// It learns nothing from its corrections, as the filter does, and so allows for more noise than is stated.
  static ImuNoise cautious(const ImuNoise& stated);
  /// To the exposure of the frame at `stamp`, for which the IMU must have a sample.
  void predict(const ImuHistory& imu, Time stamp, const ImuNoise& noise, bool imu_is_stuck);
  /// The tracker has been corrected at this frame.
  void correct(const Filter& tracker);
  /// The new keyframe's distance is `ratio` times the old, to within the relative `sigma`.
  void renew_keyframe(double ratio, double sigma);
  /// For a keyframe that has nothing in common with the last.
  void renew_keyframe_unseen();
  /// The plane may be another than it was. `variance` is relative.
  void doubt_distance(double variance) {
    covariance_(kDistance, kDistance) += variance * square(key_distance_);
  }
  /// The keyframe's by another source, with its relative sigma. A bridge that has a scale of its own ignores
  /// it.
  void take_distance(double distance, double doubt);
  /// For a barometer's `height`, whose own zero has wandered by `walk_variance` since the last.
  void correct_height(double height, double variance, double walk_variance);
  void forget_height() { has_height_ = false; }

  [[nodiscard]] double time_offset() const { return time_offset_ + lag_; }
  [[nodiscard]] const Quaternion& world_from_body() const { return world_from_body_; }
  [[nodiscard]] const Vector3& velocity() const { return velocity_; }
  /// Of the distance, relative. It is infinite for one that is not positive.
  [[nodiscard]] double doubt() const;
  /// The distance if that is known, else the height above the last rest, and else infinite; m.
  [[nodiscard]] double clearance() const;
  /// Whether it comes from a rest or a filter, and not from the images and a barometer alone.
  [[nodiscard]] bool has_outset() const { return has_outset_; }
  [[nodiscard]] bool has_recalled() const { return has_recalled_; }
  /// Whether the barometer has moved by more than weather and airspeed explain, and as the bridge foresaw.
  [[nodiscard]] bool has_climbed() const;
  /// Whether the images have corrected it for a second without a break, with a distance that would do for a
  /// filter.
  [[nodiscard]] bool is_ripe() const { return scaled_seconds_ > 1; }
  /// The part of the velocity's sigma that allows for false corrections, in the body's axes.
  [[nodiscard]] Vector3 pull_sigma() const;
  /// The variance of the velocity at the rest that it began from, over all axes; else zero.
  [[nodiscard]] double rest_variance() const { return rest_variance_; }
  /// Gives it the pose, the velocity and, if it is known, the plane.
  void fill(Estimate& estimate) const;
  [[nodiscard]] InertialState inertial_state() const;
  /// What a filter could start from.
  [[nodiscard]] MetricGuess guess() const;

 private:
  // Where each error lies in the vector.
  static constexpr int kTravel = 0;  // the camera's, since the keyframe
  static constexpr int kVelocity = 3;
  static constexpr int kAcceleration = 6;  // what a wrong tilt and bias leave out
  static constexpr int kJerk = 9;          // how fast the gyroscope's bias changes that
  static constexpr int kDistance = 12;     // the keyframe's
  static constexpr int kLag = 13;          // s from its own time to the exposure
  static constexpr int kHeight = 14;
  static constexpr int kSize = 15;
  using Row = Matrix<1, kSize>;

  /// For an IMU whose past says nothing of the present.
  void forget_motion(const ImuSample& recent);
  void forget_distance(const Filter& tracker);
  void add_process_noise(const Preintegration& step, const Vector3& gained, const ImuNoise& noise);
  template <int Rows>
  void correct(const Matrix<Rows, kSize>& d_state, const Vector<Rows>& residual, const Matrix<Rows>& noise);
  void move_by(const Vector<kSize>& step);
  void transform(const Matrix<kSize>& d_state);
  /// The derivative of the present distance.
  [[nodiscard]] Row d_distance() const;
  [[nodiscard]] double distance() const { return key_distance_ - normal_.dot(travel_); }

  Mount mount_;
  Time time_{};
  Time stamp_{};
  double time_offset_ = 0;  // s from the stamp to its own time
  Quaternion world_from_body_;
  Vector3 position_;
  Vector3 gyroscope_bias_;
  Vector3 accelerometer_bias_ = Vector3::Zero();
  Vector3 normal_ = -Vector3::UnitZ();
  Vector3 travel_ = Vector3::Zero();
  Vector3 velocity_ = Vector3::Zero();
  Vector3 acceleration_ = Vector3::Zero();  // over the last frame
  /// How far the corrections until it was ripe have taken it from what the IMU alone gives. Flaws of the
  /// tracker pass for motion that the IMU does not feel, and pull the distance and the velocity to zero,
  /// mostly by way of a false tilt. So this may all be error.
  Vector<kSize> pull_ = Vector<kSize>::Zero();
  /// M/s, in the body's axes, and fading. Vibration swings the pull through zero while the error stays.
  Vector3 peak_pull_ = Vector3::Zero();
  /// M/s. So much of those corrections only takes back what the IMU drifted while nothing was seen.
  double coasted_drift_ = 0;
  double key_distance_ = 0;
  double lag_ = 0;
  double height_ = 0;
  double first_height_ = 0;
  Matrix<kSize> covariance_ = Matrix<kSize>::Zero();
  double rest_variance_ = 0;
  double rest_height_ = kUnknown;
  double frame_seconds_ = 0;
  double scaled_seconds_ = 0;
  bool has_height_ = false;
  bool has_outset_ = false;
  bool has_recalled_ = false;
};

}  // namespace nadir::observers
