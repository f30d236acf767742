#include "observers/filter/filter_state.hpp"

#include "observers/linear_algebra.hpp"

namespace nadir::observers {

FilterState FilterState::plus(const StateVector& error) const {
  return {(rotation_from_vector(error.segment<3>(slot::kAttitude)) * key_from_body).normalized(),
          position + error.segment<3>(slot::kPosition),
          velocity + error.segment<3>(slot::kVelocity),
          inverse_distance + error[slot::kInverseDistance],
          normal.plus(error.segment<2>(slot::kNormal)),
          up.plus(error.segment<2>(slot::kUp)),
          gyroscope_bias + error.segment<3>(slot::kGyroscopeBias),
          accelerometer_bias + error.segment<3>(slot::kAccelerometerBias),
          time_offset + error[slot::kTimeOffset],
          stamp_error + error[slot::kStampError],
          height + error[slot::kHeight],
          (rotation_from_vector(error.segment<3>(slot::kMount)) * body_from_camera).normalized(),
          gyroscope_gain + Matrix3(&error[slot::kGyroscopeGain]),
          optics + error.segment<3>(slot::kOptics),
          shape + error.tail<kShapeSize>(),
          camera_in_body + error.segment<3>(slot::kLeverArm),
          accelerometer_gain + error.segment<6>(slot::kAccelerometerGain),
          range_gain + error[slot::kRangeGain],
          range_offset + error[slot::kRangeOffset],
          creep + error[slot::kCreep],
          usual_force};
}

StateVector FilterState::minus(const FilterState& other) const {
  StateVector error;
  error.segment<3>(slot::kAttitude) = vector_from_rotation(key_from_body * other.key_from_body.conjugate());
  error.segment<3>(slot::kPosition) = position - other.position;
  error.segment<3>(slot::kVelocity) = velocity - other.velocity;
  error[slot::kInverseDistance] = inverse_distance - other.inverse_distance;
  error.segment<2>(slot::kNormal) = normal.minus(other.normal);
  error.segment<2>(slot::kUp) = up.minus(other.up);
  error[slot::kHeight] = height - other.height;
  error.segment<3>(slot::kGyroscopeBias) = gyroscope_bias - other.gyroscope_bias;
  error.segment<3>(slot::kAccelerometerBias) = accelerometer_bias - other.accelerometer_bias;
  error[slot::kTimeOffset] = time_offset - other.time_offset;
  error[slot::kStampError] = stamp_error - other.stamp_error;
  error.segment<3>(slot::kMount) =
      vector_from_rotation(body_from_camera * other.body_from_camera.conjugate());
  Eigen::Map<Matrix3>(error.data() + slot::kGyroscopeGain).noalias() = gyroscope_gain - other.gyroscope_gain;
  error.segment<3>(slot::kOptics) = optics - other.optics;
  error.tail<kShapeSize>() = shape - other.shape;
  error.segment<3>(slot::kLeverArm) = camera_in_body - other.camera_in_body;
  error.segment<6>(slot::kAccelerometerGain) = accelerometer_gain - other.accelerometer_gain;
  error[slot::kRangeGain] = range_gain - other.range_gain;
  error[slot::kRangeOffset] = range_offset - other.range_offset;
  error[slot::kCreep] = creep - other.creep;
  return error;
}

Vector3 FilterState::gyroscope_error(const Vector3& reading) const {
  return gyroscope_bias + gyroscope_gain * (reading - gyroscope_bias);
}

Vector3 FilterState::accelerometer_error(const Vector3& reading) const {
  return accelerometer_bias + times(d_accelerometer_error(reading), accelerometer_gain);
}

Matrix<3, 6> FilterState::d_accelerometer_error(const Vector3& reading) const {
  const Vector3 f = reading - usual_force;
  return Matrix<3, 6>{
      {f.x(), 0, 0, 0, f.z(), f.y()}, {0, f.y(), 0, f.z(), 0, f.x()}, {0, 0, f.z(), f.y(), f.x(), 0}};
}

}  // namespace nadir::observers
