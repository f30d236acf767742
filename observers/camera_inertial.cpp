#include "observers/camera_inertial.hpp"

namespace nadir::observers {

CameraInertial::CameraInertial(const Filter& filter)
    : mount_(filter.mount()),
      time_(filter.time() + from_seconds(filter.lead().seconds)),
      gyroscope_bias_(filter.state().gyroscope_bias),
      accelerometer_bias_(filter.state().accelerometer_bias),
      gravity_(mount_.body_from_camera * filter.pose().value.key_from_camera.conjugate() *
               filter.state().up.vector() * -kGravity) {}

InertialStep CameraInertial::step(const ImuSample& first, const ImuSample& second) {
  const double seconds = to_seconds(second.stamp - first.stamp);
  const Vector3 rate = (first.rate + second.rate) / 2 - gyroscope_bias_;
  const Quaternion half_turn = rotation_from_vector(rate * (-seconds / 2));
  gravity_ = half_turn * gravity_;
  const Vector3& arm = mount_.camera_in_body;
  const Vector3 acceleration = (first.specific_force + second.specific_force) / 2 - accelerometer_bias_ +
                               gravity_ + rate.cross(rate.cross(arm)) +
                               (second.rate - first.rate).cross(arm) / seconds;
  gravity_ = half_turn * gravity_;
  time_ = second.stamp;
  const Quaternion camera_from_body = mount_.body_from_camera.conjugate();
  return {seconds, camera_from_body * rate, camera_from_body * acceleration};
}

}  // namespace nadir::observers
