#include "observers/fusion/forecast.hpp"

#include "observers/inertial/preintegration.hpp"

namespace nadir::observers {

std::optional<Estimate> forecast(const Fix& fix, const ImuHistory& imu, Time time) {
  const Estimate& then = fix.estimate;
  Estimate now = then;
  now.stamp = time;
  if (!fix.has_biases()) return now;

  const Preintegration step = preintegrate(imu, fix.inertial.exposure, time, fix.inertial.gyroscope_bias,
                                           fix.inertial.accelerometer_bias);
  if (step.longest_step > to_seconds(kLongestImuGap)) return std::nullopt;
  const double seconds = step.seconds;
  // In the body's axes as they were.
  const Vector3 gravity = then.world_from_body.conjugate() * Vector3(0, 0, -kGravity);
  const Vector3 travel = (then.velocity + gravity * seconds / 2) * seconds + step.position;
  const Vector3& arm = fix.mount.camera_in_body;
  const Vector3 normal = fix.mount.body_from_camera * then.normal;

  now.position += then.world_from_body * travel;
  now.world_from_body = (then.world_from_body * step.start_from_end).normalized();
  now.velocity = step.start_from_end.conjugate() * (then.velocity + gravity * seconds + step.velocity);
  now.distance -= normal.dot(travel + step.start_from_end * arm - arm);
  now.normal = (step.start_from_end * fix.mount.body_from_camera).conjugate() * normal;

  // The errors may be fully correlated, so their sigmas add.
  const Matrix3 turn = step.start_from_end.conjugate().toRotationMatrix();
  now.velocity_sigma = (turn.cwiseAbs2() * then.velocity_sigma.cwiseAbs2()).array().sqrt() +
                       fix.inertial.acceleration_sigma * seconds +
                       kUnseenJerk * square(step.longest_step) / 2;
  now.distance_sigma += now.velocity_sigma.maxCoeff() * seconds;
  now.position_sigma += now.velocity_sigma.maxCoeff() * seconds;
  return now;
}

}  // namespace nadir::observers
