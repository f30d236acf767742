#include "observers/filter/camera_inertial.hpp"

#include <utility>

namespace nadir::observers {

InertialOffsets InertialOffsets::of(const Filter& filter) {
  const FilterState& state = filter.state();
  const Quaternion body_from_key =
      filter.mount().body_from_camera * filter.camera().key_from_camera.conjugate();
  Matrix3 gain;
  for (int axis = 0; axis < 3; ++axis)
    gain.col(axis) =
        state.accelerometer_error(state.usual_force + Vector3::Unit(axis)) - state.accelerometer_bias;
  return {body_from_key * state.up.vector() * -kGravity, state.accelerometer_bias, state.gyroscope_bias, gain,
          state.usual_force};
}

CameraInertial::CameraInertial(Mount mount, InertialOffsets offsets)
    : mount_(std::move(mount)), offsets_(std::move(offsets)) {}

InertialStep CameraInertial::step(const ImuSample& first, const ImuSample& second) {
  const double seconds = to_seconds(second.stamp - first.stamp);
  const Vector3 rate = (first.rate + second.rate) / 2 - offsets_.gyroscope_bias;
  const Quaternion half_turn = rotation_from_vector(rate * (-seconds / 2));
  offsets_.gravity = half_turn * offsets_.gravity;
  const Vector3& arm = mount_.camera_in_body;
  const Vector3 force = (first.specific_force + second.specific_force) / 2;
  const Vector3 acceleration = force - offsets_.accelerometer_gain * (force - offsets_.usual_force) +
                               offsets_.apparent_gravity() + rate.cross(rate.cross(arm)) +
                               (second.rate - first.rate).cross(arm) / seconds;
  offsets_.gravity = half_turn * offsets_.gravity;
  const Quaternion camera_from_body = mount_.body_from_camera.conjugate();
  return {seconds, camera_from_body * rate, camera_from_body * acceleration};
}

void CameraInertial::follow(const InertialOffsets& source, double share) {
  offsets_.gravity += share * (source.gravity - offsets_.gravity);
  offsets_.accelerometer_bias += share * (source.accelerometer_bias - offsets_.accelerometer_bias);
  offsets_.accelerometer_gain += share * (source.accelerometer_gain - offsets_.accelerometer_gain);
  offsets_.usual_force = source.usual_force;
  offsets_.gyroscope_bias += share * (source.gyroscope_bias - offsets_.gyroscope_bias);
}

}  // namespace nadir::observers
