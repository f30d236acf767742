#pragma once

#include "observers/inertial/imu_history.hpp"

namespace nadir::observers {

inline constexpr double kUnseenJerk = 10;  ///< m/s^3; what a multirotor can do between samples

/// The IMU's samples over a span, integrated in the body's axes at its start, without gravity.
/// It lets the filter take one covariance step per frame.
struct Preintegration {
  double seconds = 0;
  double longest_step = 0;  ///< s; long where samples are missing
  Quaternion start_from_end = Quaternion::Identity();
  Vector3 velocity = Vector3::Zero();  ///< m/s
  Vector3 position = Vector3::Zero();  ///< m

  // The rotation's error is on the left, in the axes of the start.
  Matrix3 d_rotation_d_gyroscope_bias = Matrix3::Zero();
  Matrix3 d_velocity_d_gyroscope_bias = Matrix3::Zero();
  Matrix3 d_position_d_gyroscope_bias = Matrix3::Zero();
  Matrix3 d_velocity_d_accelerometer_bias = Matrix3::Zero();
  Matrix3 d_position_d_accelerometer_bias = Matrix3::Zero();
};

Preintegration preintegrate(const ImuHistory& imu, Time from, Time to, const Vector3& gyroscope_bias,
                            const Vector3& accelerometer_bias);

/// With kUnseenJerk, what a multirotor can do between two samples that are too far apart; rad/s^2.
inline constexpr double kUnseenTurnAcceleration = 5;
/// Nothing is integrated across a longer gap.
inline constexpr Time kLongestImuGap = std::chrono::milliseconds(250);

/// The factor on those two that gives the sigmas of the velocity and the attitude, s^2.
double unseen_motion(const Preintegration& imu);

}  // namespace nadir::observers
