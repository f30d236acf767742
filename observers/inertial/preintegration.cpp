#include "observers/inertial/preintegration.hpp"

#include <algorithm>

#include "observers/linear_algebra.hpp"

namespace nadir::observers {

Preintegration preintegrate(const ImuHistory& imu, Time from, Time to, const Vector3& gyroscope_bias,
                            const Vector3& accelerometer_bias) {
  Preintegration sum;
  Matrix3 before = Matrix3::Identity();
  imu.for_each_step(from, to, [&](const ImuSample& first, const ImuSample& second) {
    const double dt = to_seconds(second.stamp - first.stamp);
    const Vector3 turn = ((first.rate + second.rate) / 2 - gyroscope_bias) * dt;
    sum.start_from_end *= rotation_from_vector(turn);
    const Matrix3 after = sum.start_from_end.toRotationMatrix();
    const Vector3 force_before = before * (first.specific_force - accelerometer_bias);
    const Vector3 force_after = after * (second.specific_force - accelerometer_bias);

    Matrix3 d_force = times(skew(force_before), sum.d_rotation_d_gyroscope_bias);
    sum.d_rotation_d_gyroscope_bias -= times(after, right_jacobian(turn)) * dt;
    d_force += times(skew(force_after), sum.d_rotation_d_gyroscope_bias);

    const auto integrate = [dt](auto& position, auto& velocity, const auto& acceleration) {
      position += (velocity + acceleration * (dt / 2)) * dt;
      velocity += acceleration * dt;
    };
    integrate(sum.position, sum.velocity, Vector3((force_before + force_after) / 2));
    integrate(sum.d_position_d_gyroscope_bias, sum.d_velocity_d_gyroscope_bias, Matrix3(d_force / -2));
    integrate(sum.d_position_d_accelerometer_bias, sum.d_velocity_d_accelerometer_bias,
              Matrix3((before + after) / -2));
    sum.seconds += dt;
    sum.longest_step = std::max(sum.longest_step, dt);
    before = after;
  });
  return sum;
}

double unseen_motion(const Preintegration& imu) {
  constexpr double kUsualImuStep = 0.025;  // s
  return square(std::max(imu.longest_step - kUsualImuStep, 0.0)) / 2;
}

}  // namespace nadir::observers
